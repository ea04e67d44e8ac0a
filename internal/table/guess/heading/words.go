package heading

import "github.com/obsjson/obsjson/internal/table/lex"

// This file has the words by which headers and cells are recognised where they are not usual ones. Before adding to a
// list, see whether package check could tell the same from the cells, in any language.

// Of cells.
const (
	// TypeWords fill a row that gives each column's type.
	TypeWords lex.Vocabulary = "string str text char varchar int integer long short unsignedlong float double real " +
		"decimal numeric number bool boolean date datetime timestamp time object duration"
	// QuantityWords name what is commonly measured.
	QuantityWords lex.Vocabulary = "temperature temp temperatur tmax tmin tavg humidity hum rh pressure rain " +
		"rainfall " +
		"precipitation precip prcp snow wind gust dewpoint dew radiation irradiance illuminance co no nox so o " +
		"pm ozone ph oxygen salinity conductivity turbidity nitrate discharge flow moisture voltage power energy"
)

// Of the headers of times.
const (
	timeWords lex.Vocabulary = "time date datetime timestamp timestamps stamp ts epoch unix when period valid " +
		"datum zeit uhrzeit zeitpunkt zeitstempel tid tijd heure horodatage fecha hora ora 年月日 年月日時 日時 " +
		"日付 日期 时间 時間 일시 дата время"
	StartWords lex.Vocabulary = "start begin beginning from since beginn anfang von debut från fra inicio desde"
	EndWords   lex.Vocabulary = "end stop finish to until till ende bis fin til hasta"
	// EventWords mark the time of something other than the measurement: a change to its record, or a day's peak.
	EventWords lex.Vocabulary = "modified updated update change changed inserted received uploaded published " +
		"created creation processed generated issued coverage series result " +
		"retrieved exported analysis analyzed analysed sunrise sunset min max minimum maximum peak gust duration"
	// CalendarWords end the header of a number that counts time, such as "decimal date".
	CalendarWords lex.Vocabulary = "date datum doy jday julian week weekday dayofyear"
	OrdinalDays   lex.Vocabulary = "doy jday dayofyear julianday yday yearday"
)

// PartAliases has the headers of TimeParts that count only near the other parts, and over cells that fit: "mm" is a
// month, a minute, or rain.
var PartAliases = [len(TimeParts)]lex.Vocabulary{
	"year yr yyyy yy jahr annee an ano aaaa jaar år 年", "month mo mon mm m monat mois mes maand 月",
	"day date dd dy d tag jour dia dag 日", "hour hh hr h hhmm time stunde heure hora uur 時 时",
	"minute mm mn min mi minuto 分", "second ss sec s 秒",
}

// Of the headers of places.
const (
	PlaceWords      lex.Vocabulary = "station stations site location place stn staid standort poste estacion"
	longitudeWords  lex.Vocabulary = "longitude lon lng long longitud geolaenge länge"
	latitudeWords   lex.Vocabulary = "latitude lat latitud geobreite breite"
	altitudeWords   lex.Vocabulary = "altitude alt alti ele elevation elev asl stationshoehe stationshöhe höhe"
	coordinateWords lex.Vocabulary = "coord coordinate coordinates pos position gps geo utm point"
)

// Of the headers of a long table.
const (
	ValueWords lex.Vocabulary = "value result reading measure measurement state concentration conc wert messwert " +
		"valeur valor valore waarde"
	// PropertyWords are enough to make a table long, and SeriesWords only beside a value column.
	PropertyWords lex.Vocabulary = "property parameter param variable pollutant characteristic analyte determinand " +
		"measurand messgroesse messgröße parametre polluant parametro parámetro"
	SeriesWords lex.Vocabulary = "field entity element series channel topic metric indicator component quantity " +
		"datatype tag key datastream"
	UnitHeaderWords lex.Vocabulary = "unit units uom einheit unite unidad enhet eenheid"
	// StatisticWords mark a number that is about a value or a position, and is not the thing itself.
	StatisticWords lex.Vocabulary = "min max minimum maximum limit error err uncertainty precision accuracy sd std " +
		"stddev sigma upper lower delta"
	// RemarkWords head free text, which may well speak of rain or wind.
	RemarkWords lex.Vocabulary = "comment comments note notes remark remarks weather condition conditions event summary"
	// SettingWords name where, by what or by whom a value was measured, and so not what it is.
	SettingWords lex.Vocabulary = "city town country county state region district area zone room name device sensor " +
		"logger instrument source method user observer group treatment"
)

// Of the headers of numbers that are no measurements.
const (
	// BearingWords name numbers that are often written with leading zeros, though they identify nothing.
	BearingWords lex.Vocabulary = "wd wdir dd dir direction bearing heading course"

	nameWords       lex.Vocabulary = "name namn label desc description title"
	IdentifierWords lex.Vocabulary = "id code identifier cd uuid serial sn"
	// numberWords end an identifier only after something that has one: "site no", but not "particle number".
	numberWords   lex.Vocabulary = "no nr num number nummer abbr index"
	NumberedWords lex.Vocabulary = "serial sensor device logger sample record rec row line entry sequence scan run " +
		"cast channel model version"
	CounterWords lex.Vocabulary = "record recno recnum rownum row seq sequence unnamed"
	// OrdinalWords mark a counter only over cells that count.
	OrdinalWords lex.Vocabulary = "no nr n num number index idx i line entry scan sample counter"
	// PagingWords end the key of a number that is about an answer, and not in it.
	PagingWords lex.Vocabulary = "count total page pages limit offset size found status version"
	FlagWords   lex.Vocabulary = "flag flags qc qa qf qcflag qualifier"
	GradedWords lex.Vocabulary = "air water index signal link sleep"
	// GradeWords mark a flag only over whole numbers, since QN is also the net radiation.
	GradeWords lex.Vocabulary = "qn quality status validity valid verification ind kvalitet qualitaet qualität " +
		"qualite 品質情報 均質番号"
)

// splitCompounds cuts in two the words that have no case or mark to show the cut, as "STARTTIME" and "sitelat".
func splitCompounds(words []string) (split []string) {
	const shortest = 3
	const firsts = StartWords + " " + EndWords + " " + PlaceWords + " date time datetime timestamp air"
	const seconds = StartWords + " " + EndWords + " " + longitudeWords + " " + latitudeWords + " " + nameWords + " " +
		"date time datetime utc code number nummer pollutant"
	for _, word := range words {
		for cut := shortest; cut <= min(len(word)-shortest, len("timestamp")) && word != "datetime"; cut++ {
			if firsts.Has(word[:cut]) && seconds.Has(word[cut:]) {
				split, word = append(split, word[:cut]), word[cut:]
				break
			}
		}
		split = append(split, word)
	}
	return split
}
