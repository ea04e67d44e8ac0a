// Package heading takes a column's header apart, and has the words by which headers are recognised.
package heading

import (
	"slices"
	"strings"
	"unicode"

	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// TimeParts are the roles of the columns that can make up a time, in order.
var TimeParts = [...]mapping.Role{mapping.Year, mapping.Month, mapping.Day, mapping.Hour, mapping.Minute,
	mapping.Second}

// usualHeaders lists each role's headers as lex.Plain has them. Those after the bar count
// only if no column has one of those before it. The writer marks any other column that has such a header,
// so the lists are part of the format and cannot change: words.go has the words that are merely guessed from.
var usualHeaders = [...]struct {
	role  mapping.Role
	words string
}{
	{mapping.Time, "time timestamp datetime date datation dateutc timeutc datetimeutc timestamputc utctime utcdate " +
		"utc " +
		"datetimelocal datelocal timelocal localtime localdate dateandtime timehour phenomenontime observationtime " +
		"observationdate obstime observedat measuredat recordedat sampletime sampledate eventdate eventtime " +
		"epoch epochseconds unixtime unixtimestamp datum zeit uhrzeit heure fecha hora | ts dt"},
	{mapping.Longitude, "longitude lon long lng decimallongitude locationlong locationlon locationlongitude " +
		"coordinateslongitude longitudedeg londeg gpslongitude gpslon stationlongitude sitelongitude"},
	{mapping.Latitude, "latitude lat decimallatitude locationlat locationlatitude coordinateslatitude latitudedeg " +
		"latdeg gpslatitude gpslat stationlatitude sitelatitude"},
	{mapping.Altitude, "altitude alt elevation elev altitudem altm elevationm elevm gpsaltitude"},
	{mapping.Place, "place location station site placename locationname stationname sitename | stationid siteid " +
		"locationid stationcode sitecode"},
	{mapping.Property, "property parameter variable observedproperty propertyname parametername variablename " +
		"pollutant measurand | param metric"},
	{mapping.Unit, "unit units uom unitofmeasure unitofmeasurement"},
	{mapping.Value, "value result resultvalue measurementvalue measuredvalue | val"},
	{mapping.Year, "year yr yyyy"}, {mapping.Month, "month"}, {mapping.Day, "day"}, {mapping.Hour, "hour"},
	{mapping.Minute, "minute"}, {mapping.Second, "second"},
}

// Usual is the role that a header gives outright, if it does.
type Usual struct {
	Role       mapping.Role
	LastResort bool
}

var usualRoles = func() map[string]Usual {
	roles := map[string]Usual{}
	for _, list := range usualHeaders {
		header := Usual{Role: list.role}
		for word := range strings.FieldsSeq(list.words) {
			if word == "|" {
				header.LastResort = true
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
	Datation = "datation"
	Location = "location"
	Property = "property"
	Result   = "result"
)

// Heading is a column's header, taken apart.
type Heading struct {
	Usual
	Name        string // without the mark
	Mark        Mark
	Title, Unit string   // the name, cut at its last brackets, whatever those hold
	Words       []string // of the title
}

// Parse takes a header apart as our own writer means it.
func Parse(text string) Heading {
	for _, mark := range [...]Mark{MarkText, MarkJSON, MarkSparse, MarkProperty} {
		if name, ok := strings.CutSuffix(text, string(mark)); ok {
			h := Heading{Name: name, Mark: mark}
			h.Title, h.Unit = lex.SplitUnit(name)
			return h
		}
	}
	return Unmarked(text)
}

// Unmarked is Parse for a header in which nothing is a mark.
func Unmarked(text string) Heading {
	h := Heading{Name: text}
	h.Title, h.Unit = lex.SplitUnit(text)
	h.classify()
	return h
}

// classify works out what follows from the title and the unit.
func (h *Heading) classify() {
	if h.Mark != "" {
		return
	}
	h.Usual, h.Words = usualRoles[lex.Plain(h.Title)], splitCompounds(lex.Words(h.Title))
	if h.Role == mapping.Altitude && h.Unit != "" && !lex.Vocabulary("m masl meters metres").Has(lex.Plain(h.Unit)) {
		h.Role = "" // an altitude is in metres
	}
}

// Refine reads a header that someone else wrote: "Temp, °C (SN: 442)" has the unit °C. A unit that is stated
// elsewhere serves where the header has none; Refine reports whether it does.
func (h *Heading) Refine(stated string) (isTaken bool) {
	if narrow := lex.NarrowBrackets(h.Name); narrow != h.Name && h.Unit == "" {
		if title, unit := lex.SplitUnit(narrow); lex.IsUnit(unit) || lex.ZoneNamed(unit) != nil {
			h.Title, h.Unit = title, unit
		}
	}
	if holdsSerial(h.Unit) {
		h.Title, h.Unit = lex.SplitUnit(h.Title)
	}
	if at := strings.LastIndexByte(h.Title, ','); at > 0 && h.Unit == "" &&
		lex.IsUnit(strings.TrimSpace(h.Title[at+1:])) {
		h.Title, h.Unit = strings.TrimSpace(h.Title[:at]), strings.TrimSpace(h.Title[at+1:])
	}
	isTaken = (h.Unit == "" || h.HasRemark()) && lex.ShapeOf([]byte(stated)) != lex.Empty &&
		!UnitHeaderWords.Has(lex.Plain(stated))
	if isTaken && h.Unit != "" {
		h.Title = h.Name
	}
	if isTaken {
		h.Unit = lex.WithoutBrackets(stated)
	}
	h.classify()
	return isTaken
}

// HasRemark reports whether round brackets at the end hold something other than a unit, as in "Temperature (2m)".
func (h Heading) HasRemark() bool {
	_, last := lex.SplitUnit(h.Name)
	return last == h.Unit && strings.HasSuffix(h.Name, ")") && !lex.IsUnit(h.Unit) && h.Role == "" && h.Title != h.Name
}

// holdsSerial reports whether the text in a header's brackets numbers an instrument.
func holdsSerial(text string) bool {
	const shortest = 5 // of a number that is no factor such as 1000
	words := lex.Words(strings.ReplaceAll(strings.ToLower(text), "s/n", "sn"))
	return slices.ContainsFunc(words, lex.AllDigits) &&
		(IdentifierWords.HasAny(words) || strings.HasPrefix(text, "#")) ||
		slices.ContainsFunc(words, func(word string) bool {
			return len(word) >= shortest && lex.AllDigits(word) && strings.TrimRight(word, "0") != "1" &&
				!strings.Contains(text, "."+word)
		})
}

// HasLostSerial reports whether the title and the unit leave out a serial number that the header has.
func (h Heading) HasLostSerial() bool {
	_, serial := lex.SplitUnit(h.Name)
	return holdsSerial(serial) && h.Unit != serial && !strings.Contains(h.Title, serial)
}

// LastWord returns the last word of the title, or an earlier one, or "" if there are too few.
func (h Heading) LastWord(back int) string { return tally.At(h.Words, len(h.Words)-1-back) }

// Subject returns what a header gives the name or the code of: "station" for "station_name" and for
// "station". A plain or named subject ranks 2, and a numbered one 1.
func (h Heading) Subject() (word string, rank int) {
	switch last := h.LastWord(0); {
	case nameWords.Has(last):
		return h.LastWord(1), 2
	case IdentifierWords.Has(last) || numberWords.Has(last):
		return h.LastWord(1), 1
	case len(h.Words) == 2 && lex.Vocabulary("id num no code").Has(h.Words[0]):
		return last, 1
	default:
		return last, 2
	}
}

// NamesTime reports whether a header speaks of a time.
func (h Heading) NamesTime() bool {
	return h.Role == mapping.Time || timeWords.HasAny(h.Words) || slices.ContainsFunc(h.Words, isDatePattern)
}

// isDatePattern is true of yyyymmdd and aaaamm.
func isDatePattern(word string) bool {
	return len(word) >= 6 && strings.Count(word[:4], word[:1]) == 4 && word[4:6] == "mm"
}

// NamesMilliseconds is true of "ms" and "millis".
func (h Heading) NamesMilliseconds() bool {
	word := lex.Plain(h.Title)
	return word == "ms" || word == "msec" || strings.HasPrefix(word, "millis")
}

// NamesPart reports whether a header is usual for a part of a time.
func (h Heading) NamesPart() bool { return slices.Contains(TimeParts[:], h.Role) }

// NamesUnit is true of "ConcUnit", "Units of Measure", "MeasureUnitCode" and "unit_2".
func (h Heading) NamesUnit() bool {
	subject, _ := h.Subject()
	return h.Role == mapping.Unit || UnitHeaderWords.Has(subject) ||
		len(h.Words) > 1 && UnitHeaderWords.Has(h.Words[0]) && (h.Words[1] == "of" || lex.AllDigits(h.Words[1]))
}

// IsProse is true of an assignment, a key with its colon, a sentence, and a remark that starts with a date.
func (h Heading) IsProse() bool {
	const mostWords = 5
	words := strings.Fields(h.Title)
	hasKey := strings.Contains(h.Title, "=") || strings.Contains(h.Title+" ", ": ")
	return h.Mark == "" && (hasKey || len(words) > mostWords || len(words) > 1 && lex.IsDate([]byte(words[0])))
}

// CountsBackward reports whether the degrees of a longitude or a latitude run west or south, as in "Longitude (°W)".
func (h Heading) CountsBackward(role mapping.Role) bool {
	word := strings.TrimPrefix(strings.TrimPrefix(lex.Plain(h.Unit), "degrees"), "deg")
	return role == mapping.Longitude && (word == "w" || word == "west") ||
		role == mapping.Latitude && (word == "s" && lex.Plain(h.Unit) != "degs" || word == "south")
}

// NamesIdentifier reports whether a title's last word is "id" or "code", as in "tag-id" or "sensorId".
func (h Heading) NamesIdentifier() bool {
	start := strings.LastIndexFunc(h.Title, func(r rune) bool { return r < 0x80 && !unicode.IsLetter(r) }) + 1
	word := h.Title[start:]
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

// PlaceRank says how surely a header or a key names the place. The highest wins:
//
//	7  station_name   says that it is a name
//	5  station        the word alone
//	3  station_id     a code or a number
//	0  distance_to_station, pressure at station (hPa), and whatever has no word for a place
//
// With "location" or "place" for "station", each is one less, as those also serve for "indoor" or "left bank".
func (h Heading) PlaceRank() int {
	subject, rank := h.Subject()
	if !PlaceWords.Has(subject) || lex.Vocabulary("to from per").HasAny(h.Words) || h.LastWord(1) == "of" ||
		lex.IsUnit(h.Unit) {
		return 0
	}
	return 2*(rank+tally.If(nameWords.Has(h.LastWord(0)))) + tally.If(subject != "location" && subject != "place")
}

// PositionRole returns the longitude, the latitude or the altitude for a header or a key that names one.
func (h Heading) PositionRole() mapping.Role {
	has := func(words lex.Vocabulary) bool {
		// "long" is also a length, and "Long Wave" no position.
		return words.HasAny(h.Words) && (!slices.Contains(h.Words, "long") || h.LastWord(0) == "long")
	}
	switch {
	case h.Role == mapping.Longitude || h.Role == mapping.Latitude || h.Role == mapping.Altitude:
		return h.Role
	case len(h.Words) > 4 || StatisticWords.HasAny(h.Words) || has(longitudeWords) && has(latitudeWords):
	case has(longitudeWords):
		return mapping.Longitude
	case has(latitudeWords):
		return mapping.Latitude
	case len(h.Words) == 1 && has(altitudeWords):
		return mapping.Altitude
	case len(h.Words) == 2 && (has(PlaceWords) || has(coordinateWords)) && (has(altitudeWords) || has("height")):
		return mapping.Altitude
	}
	return ""
}

// NamesAxis is true of a header such as SiteX or Easting, and of one that names a longitude or a latitude.
func (h Heading) NamesAxis() bool {
	stem, isAxis := h.LastWord(1), h.LastWord(0) == "x" || h.LastWord(0) == "y"
	if len(h.Words) == 2 && (h.Words[0] == "x" || h.Words[0] == "y") {
		stem, isAxis = h.Words[1], true
	}
	role := h.PositionRole()
	return isAxis && (stem == "" && h.Unit == "" || PlaceWords.Has(stem) || coordinateWords.Has(stem)) ||
		role == mapping.Longitude || role == mapping.Latitude || lex.Vocabulary("easting northing").HasAny(h.Words)
}

// ZoneRank says how surely a header or a key gives the zone of the times, or is 0. An offset outranks a name,
// as some services keep one offset all year; and "Local Time Zone" may not be that of the times.
func (h Heading) ZoneRank() int {
	word := lex.Plain(h.Title)
	switch {
	case strings.Contains(word, "utcoffset") || strings.Contains(word, "gmtoffset") ||
		strings.Contains(word, "zoneoffset"):
		return 3
	case lex.Vocabulary("timezone tz tzcd zeitzone timereference timebase timestandard").Has(word):
		return 2
	}
	return tally.If(strings.Contains(word, "timezone") || slices.Contains(h.Words, "tz"))
}

// ZoneUnit returns what a zone counts that is a bare number under this header, as lex.StatedZone takes it.
func (h Heading) ZoneUnit() string {
	switch words := lex.Words(h.Name); {
	case lex.Vocabulary("seconds sec s").HasAny(words):
		return "s"
	case lex.Vocabulary("minutes min").HasAny(words):
		return "min"
	}
	return ""
}

// NamesMissing reports whether a key announces the code for no value. If so, isCode is false where it may as well
// announce how many values are missing.
func (h Heading) NamesMissing() (names, isCode bool) {
	word := lex.Plain(h.Title)
	if lex.Vocabulary("nodata nodatavalue novalue fillvalue nanvalue").Has(word) {
		return true, true
	}
	return strings.Contains(word, "missing"),
		lex.Vocabulary("value code indicator marker").Has(h.LastWord(0)) && !numberWords.HasAny(h.Words)
}

// IsAboutItsObject is true of a key such as "name", which means nothing without the key above it.
func IsAboutItsObject(key string) bool {
	word := lex.Plain(key)
	return nameWords.Has(word) || IdentifierWords.Has(word) || word == "value" || word == "symbol"
}
