package table

import (
	"strings"
	"unicode"

	"github.com/obsjson/obsjson/internal/note"
)

// Role is what a column is for.
type Role uint8

// The roles. Once a table is open, each column has an exported one other than the first.
const (
	RoleNone Role = iota
	RoleTime
	RoleLon
	RoleLat
	RoleAlt
	RolePlace
	RoleProperty
	RoleUnit
	RoleValue
	roleYear
	roleMonth
	roleDay
	roleHour
	roleMinute
	roleSecond
	RoleIgnored
	RoleFeature
	RoleMeasured // a property of a wide table
)

// timeParts are the roles of the columns that can make up a time, in order.
var timeParts = [...]Role{roleYear, roleMonth, roleDay, roleHour, roleMinute, roleSecond}

// roleNames gives each role that has an option its name and that option.
var roleNames = [...]struct {
	name   string
	option note.Option
}{
	RoleTime: {"time", note.Time}, RoleLon: {"longitude", note.Lon},
	RoleLat: {"latitude", note.Lat}, RoleAlt: {"altitude", note.Alt},
	RolePlace:    {"place", note.PlaceColumn},
	RoleProperty: {"property", note.Property},
	RoleUnit:     {"unit", note.Unit}, RoleValue: {"value", note.Value},
}

// usualHeaders lists each role's headers as plainWord has them. Those after the bar count
// only if no column has one of those before it. The writer marks any other column that has such a header,
// so the lists are part of the format and cannot grow: words.go has the words that are merely guessed from.
var usualHeaders = [...]string{
	RoleTime: "time timestamp datetime date datation dateutc timeutc datetimeutc timestamputc utctime utcdate utc " +
		"datetimelocal datelocal timelocal localtime localdate dateandtime timehour phenomenontime observationtime " +
		"observationdate obstime observedat measuredat recordedat sampletime sampledate eventdate eventtime " +
		"epoch epochseconds unixtime unixtimestamp datum zeit uhrzeit heure fecha hora | ts dt",
	RoleLon: "longitude lon long lng decimallongitude locationlong locationlon locationlongitude " +
		"coordinateslongitude longitudedeg londeg gpslongitude gpslon stationlongitude sitelongitude",
	RoleLat: "latitude lat decimallatitude locationlat locationlatitude coordinateslatitude latitudedeg latdeg " +
		"gpslatitude gpslat stationlatitude sitelatitude",
	RoleAlt: "altitude alt elevation elev altitudem altm elevationm elevm gpsaltitude",
	RolePlace: "place location station site placename locationname stationname sitename | stationid siteid " +
		"locationid stationcode sitecode",
	RoleProperty: "property parameter variable observedproperty propertyname parametername variablename pollutant " +
		"measurand | param metric",
	RoleUnit:  "unit units uom unitofmeasure unitofmeasurement",
	RoleValue: "value result resultvalue measurementvalue measuredvalue | val",
	roleYear:  "year yr yyyy", roleMonth: "month", roleDay: "day", roleHour: "hour", roleMinute: "minute",
	roleSecond: "second",
}

type usualHeader struct {
	role       Role
	lastResort bool
}

var headerRoles = func() map[string]usualHeader {
	roles := map[string]usualHeader{}
	for role, words := range usualHeaders {
		header := usualHeader{role: Role(role)}
		for word := range strings.FieldsSeq(words) {
			if word == "|" {
				header.lastResort = true
			} else {
				roles[word] = header
			}
		}
	}
	return roles
}()

// Mark is what the writer puts after a header where a plain column would not read back the
// same (docs/csv.md, "Writing"). Most columns have none, which is "".
type Mark string

// The marks.
const (
	MarkText     Mark = ":text"     // a feature whose cells are texts, whatever they look like
	MarkJSON     Mark = ":json"     // a feature, or the result, whose cells are ObsJSON values
	MarkSparse   Mark = ":sparse"   // a wide table's property where an empty cell is no row, and NA is null
	MarkProperty Mark = ":property" // the same, where the header and the cells are ObsJSON values
)

// Under MarkJSON, a column of one of these names takes the place of the usual columns for it.
const (
	jsonDatation = "datation"
	jsonLocation = "location"
	jsonProperty = "property"
	jsonResult   = "result"
)

// heading is a column's header, taken apart.
type heading struct {
	usualHeader
	name        string // without the mark
	mark        Mark
	title, unit string   // the name, cut at a unit in brackets
	words       []string // of the title
	source      string   // the header as the file has it, before it was told apart from another
}

func parseHeader(text string) heading {
	h := heading{name: text, source: text}
	for _, mark := range [...]Mark{MarkText, MarkJSON, MarkSparse, MarkProperty} {
		if name, ok := strings.CutSuffix(text, string(mark)); ok {
			h.name, h.mark = name, mark
		}
	}
	h.title, h.unit = splitUnit(h.name)
	h.classify()
	return h
}

// classify works out what follows from the title and the unit.
func (h *heading) classify() {
	if h.mark != "" {
		return
	}
	h.usualHeader, h.words = headerRoles[plainWord(h.title)], splitCompounds(wordsOf(h.title))
	if h.role == RoleAlt && !isMetres(h.unit) {
		h.role = RoleNone // an altitude is in metres
	}
}

func isMetres(unit string) bool {
	return unit == "" || vocabulary("m masl meters metres").has(plainWord(unit))
}

// lastWord returns the last word of the title, or an earlier one, or "" if there are too few.
func (h heading) lastWord(back int) string {
	if back >= len(h.words) {
		return ""
	}
	return h.words[len(h.words)-1-back]
}

// subject returns what a header gives the name or the code of: "station" for "station_name" and for
// "station". A plain or named subject ranks 2, and a numbered one 1.
func (h heading) subject() (word string, rank int) {
	switch last := h.lastWord(0); {
	case nameWords.has(last):
		return h.lastWord(1), 2
	case identifierWords.has(last) || numberWords.has(last):
		return h.lastWord(1), 1
	case len(h.words) == 2 && vocabulary("id num no code").has(h.words[0]):
		return last, 1
	default:
		return last, 2
	}
}

// namesTime reports whether a header speaks of a time.
func (h heading) namesTime() bool { return h.role == RoleTime || timeWords.hasAny(h.words) }

// namesUnit is true of "ConcUnit", "Units of Measure" and "unit_2".
func (h heading) namesUnit() bool {
	return h.role == RoleUnit || unitHeaderWords.has(h.lastWord(0)) ||
		len(h.words) > 1 && unitHeaderWords.has(h.words[0]) && (h.words[1] == "of" || allDigits(h.words[1]))
}

// isProse is true of an assignment, a key with its colon, a sentence, and a remark that starts with a date.
func (h heading) isProse() bool {
	const mostWords = 5
	words := strings.Fields(h.title)
	hasKey := strings.Contains(h.title, "=") || strings.Contains(h.title+" ", ": ")
	return h.mark == "" && (hasKey || len(words) > mostWords || len(words) > 1 && isDate([]byte(words[0])))
}

// splitUnit takes "temp [degF]" and "temp (degF)" apart.
func splitUnit(name string) (title, unit string) {
	opener := ""
	switch {
	case strings.HasSuffix(name, "]"):
		opener = "["
	case strings.HasSuffix(name, ")"):
		opener = "("
	default:
		return name, ""
	}
	depth := 0
	for i := len(name) - 1; i > 0; i-- {
		switch name[i] {
		case name[len(name)-1]:
			depth++
		case opener[0]:
			if depth--; depth == 0 {
				return strings.TrimSpace(name[:i]), strings.TrimSpace(name[i+1 : len(name)-1])
			}
		}
	}
	return name, ""
}

// countsBackward reports whether degrees run west or south, as in "Longitude (°W)".
func (h heading) countsBackward() bool {
	word := strings.TrimPrefix(strings.TrimPrefix(plainWord(h.unit), "degrees"), "deg")
	return h.role == RoleLon && (word == "w" || word == "west") ||
		h.role == RoleLat && (word == "s" && plainWord(h.unit) != "degs" || word == "south")
}

// namesIdentifier reports whether a header's last word is "id" or "code", as in "tag-id" or "sensorId".
func namesIdentifier(name string) bool {
	start := strings.LastIndexFunc(name, func(r rune) bool { return r < 0x80 && !unicode.IsLetter(r) }) + 1
	word := name[start:]
	if lower := strings.ToLower(word); lower == "id" || lower == "code" {
		return true
	}
	for _, suffix := range [...]string{"Id", "ID", "Code"} {
		if stem, ok := strings.CutSuffix(word, suffix); ok && stem != "" && unicode.IsLower(rune(stem[len(stem)-1])) {
			return true
		}
	}
	return false
}
