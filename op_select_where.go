package obsjson

import (
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// featureTest is all that Selection.Where has for one feature.
type featureTest struct {
	feature string
	lists   []string        // what follows each "="
	met     map[string]bool // the lists and their items that matched a value
}

func (s *Selector) addTest(text string) error {
	feature, list, ok := strings.Cut(text, "=")
	if !ok || feature == "" {
		return invalidf("expected FEATURE=VALUE, such as location=Lyon")
	}
	at := slices.IndexFunc(s.where, func(t featureTest) bool { return t.feature == feature })
	if at < 0 {
		at, s.where = len(s.where), append(s.where, featureTest{feature: feature, met: map[string]bool{}})
	}
	s.where[at].lists = append(s.where[at].lists, list)
	return nil
}

// condition passes the values that a list names. A list is first taken whole, as a name may have a comma.
func (t featureTest) condition(values *column) Condition {
	wanted := map[ESValue]bool{}
	want := func(text string) {
		isMeant := meaning(text)
		for i := range values.len() {
			if v := values.at(i); isMeant(v) {
				wanted[v], t.met[text] = true, true
			}
		}
	}
	for _, list := range t.lists {
		if want(list); strings.Contains(list, ",") && !t.met[list] {
			for item := range strings.SplitSeq(list, ",") {
				want(item)
			}
		}
	}
	return Condition{feature: t.feature, value: func(v ESValue) bool { return wanted[v] }}
}

func (t featureTest) warnOfUnmet(notes *note.Collector) {
	for _, list := range t.lists {
		unmet := slices.DeleteFunc(strings.Split(list, ","), func(item string) bool { return t.met[item] })
		if len(unmet) > 0 && !t.met[list] {
			notes.At(atMember(t.feature)).Warnf("no %s is %s; %s lists what there is", t.feature,
				syntax.QuoteAll(unmet), note.Summarize)
		}
	}
}

// meaning returns a test of whether a value is what the user typed: its name, its text, its property's type, or its
// content, as JSON or as Readable spells it.
func meaning(text string) func(ESValue) bool {
	content, err := parseValue([]byte(text), syntax.JSON, KindNamed, (*Limits)(nil).resolved())
	isJSON, moment := err == nil, Instant(text)
	return func(v ESValue) bool {
		if v.name != "" && v.name == text {
			return true
		}
		bare := v.Named("")
		if own, isText := v.Text(); isText {
			return own == text
		}
		if p, isProperty := v.Property(); isProperty {
			return p.Type == text || bare.Readable() == text
		}
		switch {
		case bare.IsNull():
			return v.IsNull() && (text == "" || text == "null")
		case v.kind == KindNamed:
			return isJSON && bare.Compare(content) == 0
		case moment.isDate():
			return bare.day() == moment
		case moment.Err() == nil:
			return bare.Compare(moment) == 0
		}
		return isJSON && bare.String() == content.String()
	}
}
