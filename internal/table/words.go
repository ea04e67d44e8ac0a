package table

import (
	"slices"
	"strings"
	"unicode"
)

// This file has the words by which headers and cells are recognised where they are not usual ones.

// vocabulary is a list of lower-case words with spaces between. As a constant it costs nothing at start-up.
type vocabulary string

func (v vocabulary) has(word string) bool {
	for rest := string(v); word != ""; {
		at := strings.Index(rest, word)
		if at < 0 {
			break
		}
		if end := at + len(word); (at == 0 || rest[at-1] == ' ') && (end == len(rest) || rest[end] == ' ') {
			return true
		}
		_, rest, _ = strings.Cut(rest[at:], " ")
	}
	return false
}

func (v vocabulary) hasAny(words []string) bool { return slices.ContainsFunc(words, v.has) }

// Of cells.
const (
	placeholderWords vocabulary = "na nan nat null nil none missing unavailable unknown undefined nodata novalue " +
		"notavailable"
	// typeWords fill a row that gives each column's type.
	typeWords vocabulary = "string str text char varchar int integer long short unsignedlong float double real " +
		"decimal numeric number bool boolean date datetime timestamp time object duration"
	// quantityWords name what is commonly measured.
	quantityWords vocabulary = "temperature temp temperatur tmax tmin tavg humidity hum rh pressure rain rainfall " +
		"precipitation precip prcp snow wind gust dewpoint dew radiation irradiance illuminance co no nox so o " +
		"pm ozone ph oxygen salinity conductivity turbidity nitrate discharge flow moisture voltage power energy"
	unitWords vocabulary = "m km cm mm um nm ft feet in inch inches mi nmi meter meters metre metres l ml ha " +
		"s sec ms min h hr hour hours d day days yr g kg mg ug ng mol mmol umol nmol " +
		"k c f cel celsius kelvin fahrenheit deg degree degrees degc degf degt rad north east west south " +
		"pa hpa kpa mpa bar mbar mb dbar atm psi inhg mmhg kt kts knot knots mph kph kmh cfs " +
		"w kw mw wh kwh kwhr mwh j kj mj v mv volt volts a ma hz db dbm lx lux us ds ntu fnu psu " +
		"ppm ppb ppt ppmv ppbv percent pct rh okta oktas per count counts samples unitless"
)

// Of headers.
const (
	timeWords vocabulary = "time date datetime timestamp timestamps stamp ts epoch unix when period valid " +
		"datum zeit uhrzeit zeitpunkt zeitstempel tid tijd heure horodatage fecha hora ora 年月日 年月日時 日時 " +
		"日付 日期 时间 時間 일시 дата время yyyymmdd yyyymmddhh yyyymm aaaammjj aaaammjjhh aaaamm"
	startWords vocabulary = "start begin beginning from since beginn anfang von debut début från fra inicio desde"
	endWords   vocabulary = "end stop finish to until till ende bis fin til hasta"
	// eventWords mark the time of something other than the measurement: a change to its record, or a day's peak.
	eventWords vocabulary = "modified updated update change changed inserted received uploaded published " +
		"retrieved exported analysis analyzed analysed sunrise sunset min max minimum maximum peak gust duration"
	// calendarWords end the header of a number that counts time, such as "decimal date".
	calendarWords vocabulary = "date datum doy jday julian week weekday dayofyear"

	placeWords      vocabulary = "station stations site location place stn staid standort poste estacion"
	longitudeWords  vocabulary = "longitude lon lng long longitud geolaenge länge"
	latitudeWords   vocabulary = "latitude lat latitud geobreite breite"
	altitudeWords   vocabulary = "altitude alt alti ele elevation elev asl stationshoehe stationshöhe höhe"
	gridWords       vocabulary = "easting northing"
	coordinateWords vocabulary = "coord coordinate coordinates pos position gps geo utm point"

	valueWords vocabulary = "value result reading measure measurement state concentration conc wert messwert " +
		"valeur valor valore waarde"
	// propertyWords are enough to make a table long, and seriesWords only beside a value column.
	propertyWords vocabulary = "property parameter param variable pollutant characteristic analyte determinand " +
		"measurand messgroesse messgröße parametre paramètre polluant parametro parámetro"
	seriesWords vocabulary = "field entity element series channel topic metric indicator component quantity " +
		"datatype tag key"
	unitHeaderWords vocabulary = "unit units uom einheit unite unité unidad enhet eenheid"
	// statisticWords mark a number that is about a value or a position, and is not the thing itself.
	statisticWords vocabulary = "min max minimum maximum limit error err uncertainty precision accuracy sd std " +
		"stddev sigma upper lower delta"
	// remarkWords head free text, which may well speak of rain or wind.
	remarkWords vocabulary = "comment comments note notes remark remarks weather condition conditions event summary"
	// settingWords name where, by what or by whom a value was measured, and so not what it is.
	settingWords vocabulary = "city town country county state region district area zone room name device sensor " +
		"logger instrument source method user observer group treatment"

	// bearingWords name numbers that are often written with leading zeros, though they identify nothing.
	bearingWords vocabulary = "wd wdir dd dir direction bearing heading course"

	nameWords       vocabulary = "name namn label desc description title"
	identifierWords vocabulary = "id code identifier cd uuid serial sn"
	// numberWords end an identifier only after something that has one: "site no", but not "particle number".
	numberWords   vocabulary = "no nr num number nummer abbr"
	numberedWords vocabulary = "serial sensor device logger sample record rec row line entry sequence scan run cast " +
		"channel model version"
	counterWords vocabulary = "record recno recnum rownum row seq sequence unnamed"
	// ordinalWords mark a counter only over cells that count.
	ordinalWords vocabulary = "no nr n num number index idx i line entry scan sample counter"
	flagWords    vocabulary = "flag flags qc qa qf qcflag qualifier"
	gradedWords  vocabulary = "air water index signal link sleep"
	// gradeWords mark a flag only over whole numbers, since QN is also the net radiation.
	gradeWords vocabulary = "qn quality status validity valid verification ind kvalitet qualitaet qualität qualite " +
		"qualité 品質情報 均質番号"
)

// plainWord keeps the letters and digits of a name, in lower case.
func plainWord(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// wordsOf cuts a name into lower-case words and numbers: "UTCDateTime_2" gives utc, date, time and 2.
func wordsOf(name string) (words []string) {
	runes, start := []rune(name), 0
	for i := 0; i <= len(runes); i++ {
		isBreak := i == len(runes) || !unicode.IsLetter(runes[i]) && !unicode.IsDigit(runes[i])
		if i > start && (isBreak || startsWord(runes, i)) {
			words, start = append(words, strings.ToLower(string(runes[start:i]))), i
		}
		if isBreak {
			start = i + 1
		}
	}
	return words
}

// startsWord reports whether a letter or digit starts a word, though another stands just before it.
func startsWord(name []rune, i int) bool {
	return unicode.IsDigit(name[i]) != unicode.IsDigit(name[i-1]) ||
		unicode.IsUpper(name[i]) && (unicode.IsLower(name[i-1]) || i+1 < len(name) && unicode.IsLower(name[i+1]))
}

// splitCompounds cuts in two the words that have no case or mark to show the cut, as "STARTTIME" and "sitelat".
func splitCompounds(words []string) (split []string) {
	const shortest = 3
	const firsts = startWords + " " + endWords + " " + placeWords + " date time datetime timestamp air"
	const seconds = startWords + " " + endWords + " " + longitudeWords + " " + latitudeWords + " " + nameWords + " " +
		"date time datetime utc code number nummer pollutant"
	for _, word := range words {
		for cut := shortest; cut <= min(len(word)-shortest, len("timestamp")) && word != "datetime"; cut++ {
			if firsts.has(word[:cut]) && seconds.has(word[cut:]) {
				split, word = append(split, word[:cut]), word[cut:]
				break
			}
		}
		split = append(split, word)
	}
	return split
}

// isUnit reports whether a text reads as a unit of measure, such as "W/m^2", "deg C" or "[°C]".
func isUnit(text string) bool {
	const longest = 24
	if len(text) > longest || meansNoNumber([]byte(text)) || strings.ContainsAny(text, ",;:=") {
		return false
	}
	const symbols = "°º℃℉%‰"
	parts := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) || r == 'º' })
	return (len(parts) > 0 || strings.ContainsAny(text, symbols)) &&
		!slices.ContainsFunc(parts, func(part string) bool {
			return !unitWords.has(strings.Replace(strings.Replace(part, "µ", "u", 1), "μ", "u", 1)) &&
				(len(part) > 1 || !strings.ContainsAny(text, symbols))
		})
}
