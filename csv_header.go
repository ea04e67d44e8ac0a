package obsjson

import (
	"slices"
	"strings"
	"unicode"
)

// tblRole is what a column is for.
type tblRole uint8

// The roles. Once a table is open, each column has an exported one other than the first.
const (
	tblRoleNone tblRole = iota
	tblRoleTime
	tblRoleLon
	tblRoleLat
	tblRoleAlt
	tblRolePlace
	tblRoleProperty
	tblRoleUnit
	tblRoleValue
	roleYear
	roleMonth
	roleDay
	roleHour
	roleMinute
	roleSecond
	tblRoleIgnored
	tblRoleFeature
	tblRoleMeasured // a property of a wide table
)

// timeParts are the roles of the columns that can make up a time, in order.
var timeParts = [...]tblRole{roleYear, roleMonth, roleDay, roleHour, roleMinute, roleSecond}

// roleNames gives each role that has an option its name, its option and its flag.
var roleNames = [...]struct{ name, option string }{
	tblRoleTime: {"time", "CSVReadOptions.Time, --time"}, tblRoleLon: {"longitude", "CSVReadOptions.Lon, --lon"},
	tblRoleLat: {"latitude", "CSVReadOptions.Lat, --lat"}, tblRoleAlt: {"altitude", "CSVReadOptions.Alt, --alt"},
	tblRolePlace: {"place", "CSVReadOptions.Place, --place"}, tblRoleProperty: {"property", "CSVReadOptions.Property, --property"},
	tblRoleUnit: {"unit", "CSVReadOptions.Unit, --unit"}, tblRoleValue: {"value", "CSVReadOptions.Value, --value"},
}

// usualHeaders lists each role's headers as plainWord has them. Those after the bar count
// only if no column has one of those before it.
var usualHeaders = [...]string{
	tblRoleTime: "time timestamp datetime date datation dateutc timeutc datetimeutc timestamputc utctime utcdate utc " +
		"datetimelocal datelocal timelocal localtime localdate dateandtime timehour phenomenontime observationtime " +
		"observationdate obstime observedat measuredat recordedat sampletime sampledate eventdate eventtime " +
		"epoch epochseconds unixtime unixtimestamp datum zeit uhrzeit heure fecha hora | ts dt",
	tblRoleLon: "longitude lon long lng decimallongitude locationlong locationlon locationlongitude " +
		"coordinateslongitude longitudedeg londeg gpslongitude gpslon stationlongitude sitelongitude",
	tblRoleLat: "latitude lat decimallatitude locationlat locationlatitude coordinateslatitude latitudedeg latdeg " +
		"gpslatitude gpslat stationlatitude sitelatitude",
	tblRoleAlt:      "altitude alt elevation elev altitudem altm elevationm elevm gpsaltitude",
	tblRolePlace:    "place location station site placename locationname stationname sitename | stationid siteid locationid stationcode sitecode",
	tblRoleProperty: "property parameter variable observedproperty propertyname parametername variablename pollutant measurand | param metric",
	tblRoleUnit:     "unit units uom unitofmeasure unitofmeasurement",
	tblRoleValue:    "value result resultvalue measurementvalue measuredvalue | val",
	roleYear:        "year yr yyyy", roleMonth: "month", roleDay: "day", roleHour: "hour", roleMinute: "minute", roleSecond: "second",
}

type usualHeader struct {
	role       tblRole
	lastResort bool
}

var headerRoles = func() map[string]usualHeader {
	roles := map[string]usualHeader{}
	for role, words := range usualHeaders {
		header := usualHeader{role: tblRole(role)}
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

// tblMark is what the writer puts after a header where a plain column would not read back the
// same (docs/csv.md, "Writing"). Most columns have none, which is "".
type tblMark string

// The marks.
const (
	tblMarkText     tblMark = ":text"     // a feature whose cells are texts, whatever they look like
	tblMarkJSON     tblMark = ":json"     // a feature, or the result, whose cells are ObsJSON values
	tblMarkSparse   tblMark = ":sparse"   // a wide table's property where an empty cell is no row, and NA is null
	tblMarkProperty tblMark = ":property" // the same, where the header and the cells are ObsJSON values
)

// Under tblMarkJSON, a column of one of these names takes the place of the usual columns for it.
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
	mark        tblMark
	title, unit string // the name, cut at a unit in brackets
}

func parseHeader(text string) heading {
	h := heading{name: text}
	for _, mark := range [...]tblMark{tblMarkText, tblMarkJSON, tblMarkSparse, tblMarkProperty} {
		if name, ok := strings.CutSuffix(text, string(mark)); ok {
			h.name, h.mark = name, mark
		}
	}
	h.title, h.unit = splitUnit(h.name)
	if h.mark == "" {
		h.usualHeader = headerRoles[plainWord(h.title)]
	}
	if h.role == tblRoleAlt && !slices.Contains([]string{"", "m", "masl", "meters", "metres"}, plainWord(h.unit)) {
		h.role = tblRoleNone // an altitude is in metres
	}
	return h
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
	return h.role == tblRoleLon && (word == "w" || word == "west") || h.role == tblRoleLat && (word == "s" && plainWord(h.unit) != "degs" || word == "south")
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
