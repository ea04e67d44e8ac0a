package omjson

import (
	"encoding/json"
	"regexp"
	"time"

	"github.com/obsjson/obsjson/internal/instant"
)

// Extra is what an object has besides its typed fields. Leave it empty in values that you build.
type Extra struct {
	// Members are those that OM-JSON does not define, and defined ones that were null or "".
	// They are written back after the others.
	Members map[string]json.RawMessage

	spellings map[string]spelling // by defined key
}

// spelling is how a member departed from the form that we would write.
type spelling struct {
	key      string // in another letter case
	digits   string // an integer that a float64 rounds
	typeName string // a geometry's type in another letter case
	single   bool   // one item without its array
	bare     bool   // a string without its object
	wrapped  bool   // a position inside {"instant":…}
	absent   bool   // a member that we would always write
}

// Position is a point in time, as precise as a year ("2015"), a month, a day or a fraction of a second.
type Position string

var (
	// The four types of XML Schema that the specification allows.
	positionPattern = regexp.MustCompile(`^(\d{4})(?:(-\d\d)(?:(-\d\d)(T\d\d:\d\d:\d\d(?:\.\d+)?)?)?)?` +
		`(Z|[+-]\d\d:\d\d)?$`)
	durationPattern = regexp.MustCompile(`^-?P(\d+Y)?(\d+M)?(\d+D)?(T(\d+H)?(\d+M)?(\d+(\.\d+)?S)?)?$`)
)

// Span returns the time that the position covers: a year, a month or a day from start up to
// end, or a moment, for which the two are equal. Without a zone it counts as UTC.
func (p Position) Span() (start, end time.Time, ok bool) {
	parts := positionPattern.FindStringSubmatch(string(p))
	if parts == nil || parts[4] != "" {
		at, match := instant.Parse(string(p))
		return at.Time(), at.Time(), match != instant.None
	}
	date := parts[1] + parts[2] + parts[3]
	at, match := instant.Parse(date + "-01-01T00:00:00"[len(date)-4:] + parts[5])
	switch start = at.Time(); {
	case parts[2] == "":
		end = start.AddDate(1, 0, 0)
	case parts[3] == "":
		end = start.AddDate(0, 1, 0)
	default:
		end = start.AddDate(0, 0, 1)
	}
	return start, end, match != instant.None
}

// Time is an instant, or an interval of which either end may be open.
type Time struct {
	Instant Position `json:"instant,omitempty"`
	Begin   Position `json:"begin,omitempty"`
	End     Position `json:"end,omitempty"`
	Extra   Extra    `json:"-"`
}

// Duration is a length of time as XML Schema spells it, such as "P1DT12H".
type Duration string

func isDuration(text string) bool {
	return durationPattern.MatchString(text) && text[len(text)-1] != 'P' && text[len(text)-1] != 'T'
}

// Measure is an amount and its unit: a UCUM symbol or a URI.
type Measure struct {
	Value float64 `json:"value"`
	UOM   string  `json:"uom,omitempty"`
	Extra Extra   `json:"-"`
}

// Term is a word from a controlled vocabulary, which a URI names.
type Term struct {
	Term       string `json:"term,omitempty"`
	Vocabulary string `json:"vocabulary,omitempty"`
	Extra      Extra  `json:"-"`
}

// Link refers to a resource on the web.
type Link struct {
	Href  string `json:"href,omitempty"`
	Rel   string `json:"rel,omitempty"`
	Title string `json:"title,omitempty"`
	Extra Extra  `json:"-"`
}

type (
	// Count is an integer result.
	Count int64
	// Number is a number without a unit, as the points of a time series have.
	Number float64
	// Truth is a boolean result.
	Truth bool
	// Text is a string where other types may stand too.
	Text string
	// Raw is the JSON of a result that is of no other type.
	Raw string
)

// Result is a [Measure], [Term], [Count], [Number], [Truth], [Text], [Time], [Duration],
// [Geometry], [*Timeseries], [Link] or [Raw].
type Result interface{ isResult() }

func (Measure) isResult()     {}
func (Term) isResult()        {}
func (Count) isResult()       {}
func (Number) isResult()      {}
func (Truth) isResult()       {}
func (Text) isResult()        {}
func (Time) isResult()        {}
func (Duration) isResult()    {}
func (Geometry) isResult()    {}
func (*Timeseries) isResult() {}
func (Link) isResult()        {}
func (Raw) isResult()         {}

// Reference is a [Term], as the specification has it; a [Link], as its schemas do; or a [Text].
type Reference interface{ isReference() }

func (Term) isReference() {}
func (Link) isReference() {}
func (Text) isReference() {}

// Length is a length of time: a [Duration] or a [Measure].
type Length interface{ isLength() }

func (Duration) isLength() {}
func (Measure) isLength()  {}

// Place is a [Geometry], a [Link] or a [Text].
type Place interface{ isPlace() }

func (Geometry) isPlace() {}
func (Link) isPlace()     {}
func (Text) isPlace()     {}
