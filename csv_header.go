package obsjson

import (
	"slices"
	"strings"
	"unicode"
)

// csvRole is what a column is for.
type csvRole uint8

const (
	csvNone csvRole = iota
	csvTime
	csvLon
	csvLat
	csvAlt
	csvPlace
	csvProperty
	csvUnit
	csvValue
	csvYear // the six parts of a time, in order
	csvMonth
	csvDay
	csvHour
	csvMinute
	csvSecond
	csvIgnored
	csvFeature
	csvMeasured // a property of a wide table
)

// csvRoles gives each role that has an option its name, its option and its flag.
var csvRoles = [...]struct{ name, option string }{
	csvTime: {"time", "CSVReadOptions.Time, --time"}, csvLon: {"longitude", "CSVReadOptions.Lon, --lon"},
	csvLat: {"latitude", "CSVReadOptions.Lat, --lat"}, csvAlt: {"altitude", "CSVReadOptions.Alt, --alt"},
	csvPlace: {"place", "CSVReadOptions.Place, --place"}, csvProperty: {"property", "CSVReadOptions.Property, --property"},
	csvUnit: {"unit", "CSVReadOptions.Unit, --unit"}, csvValue: {"value", "CSVReadOptions.Value, --value"},
}

// usualHeaders lists each role's headers as plainWord has them. Those after the bar count
// only if no column has one of those before it.
var usualHeaders = [...]string{
	csvTime: "time timestamp datetime date datation dateutc timeutc datetimeutc timestamputc utctime utcdate utc " +
		"datetimelocal datelocal timelocal localtime localdate dateandtime timehour phenomenontime observationtime " +
		"observationdate obstime observedat measuredat recordedat sampletime sampledate eventdate eventtime " +
		"epoch epochseconds unixtime unixtimestamp datum zeit uhrzeit heure fecha hora | ts dt",
	csvLon: "longitude lon long lng decimallongitude locationlong locationlon locationlongitude " +
		"coordinateslongitude longitudedeg londeg gpslongitude gpslon stationlongitude sitelongitude",
	csvLat: "latitude lat decimallatitude locationlat locationlatitude coordinateslatitude latitudedeg latdeg " +
		"gpslatitude gpslat stationlatitude sitelatitude",
	csvAlt:      "altitude alt elevation elev altitudem altm elevationm elevm gpsaltitude",
	csvPlace:    "place location station site placename locationname stationname sitename | stationid siteid locationid stationcode sitecode",
	csvProperty: "property parameter variable observedproperty propertyname parametername variablename pollutant measurand | param metric",
	csvUnit:     "unit units uom unitofmeasure unitofmeasurement",
	csvValue:    "value result resultvalue measurementvalue measuredvalue | val",
	csvYear:     "year yr yyyy", csvMonth: "month", csvDay: "day", csvHour: "hour", csvMinute: "minute", csvSecond: "second",
}

type usualHeader struct {
	role       csvRole
	lastResort bool
}

var headerRoles = func() map[string]usualHeader {
	roles := map[string]usualHeader{}
	for role, words := range usualHeaders {
		header := usualHeader{role: csvRole(role)}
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

// The marks that the writer puts after a header where a plain column would not read back the same.
const (
	markText     = ":text"     // a feature whose cells are texts, whatever they look like
	markJSON     = ":json"     // a feature, or the result, whose cells are ObsJSON values
	markSparse   = ":sparse"   // a wide table's property where an empty cell is no row, and NA is null
	markProperty = ":property" // the same, where the header and the cells are ObsJSON values
)

// csvHeader is a column's header, taken apart.
type csvHeader struct {
	usualHeader
	name        string // without the mark
	mark        string
	title, unit string // the name, cut at a unit in brackets
}

func parseHeader(text string) csvHeader {
	h := csvHeader{name: text}
	for _, mark := range [...]string{markText, markJSON, markSparse, markProperty} {
		if name, ok := strings.CutSuffix(text, mark); ok {
			h.name, h.mark = name, mark
		}
	}
	h.title, h.unit = splitUnit(h.name)
	if h.mark == "" {
		h.usualHeader = headerRoles[plainWord(h.title)]
	}
	if h.role == csvAlt && !slices.Contains([]string{"", "m", "masl", "meters", "metres"}, plainWord(h.unit)) {
		h.role = csvNone // an altitude is in metres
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
func (h csvHeader) countsBackward() bool {
	word := strings.TrimPrefix(strings.TrimPrefix(plainWord(h.unit), "degrees"), "deg")
	return h.role == csvLon && (word == "w" || word == "west") || h.role == csvLat && (word == "s" && plainWord(h.unit) != "degs" || word == "south")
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
