package obsjson_test

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"log"
	"log/slog"
	"os"
	"strings"
	"time"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// weather has two days at two stations, less one reading.
func weather() *obsjson.Observation {
	obs, err := obsjson.Decode([]byte(`{"type":"observation",
		"datation":["2026-03-02","2026-03-03"],
		"location":[{"Lyon":[4.84,45.76]},{"Brest":[-4.49,48.39]}],
		"property":{"prp":"Temp","unit":"Cel"},
		"result":[7.25,9,8],
		"index":[[0,0,1],[0,1,0],[0,0,0]]}`), nil)
	check(err)
	return obs
}

func Example() {
	var obs obsjson.Observation
	now, roof := time.Date(2026, 3, 2, 8, 15, 0, 0, time.UTC), obsjson.Point(4.8357, 45.764)
	check(obs.Add(obsjson.At(now, roof, obsjson.Prop("PM25", "ug/m3")), obsjson.Float(12.4)))
	check(obs.Add(obsjson.At(now, roof, obsjson.Prop("Temp", "Cel")), obsjson.Float(7.25)))

	data, err := obs.MarshalJSON()
	check(err)
	fmt.Println(string(data))

	back, err := obsjson.Decode(data, nil)
	check(err)
	for _, row := range back.Rows() {
		p, _ := row.Property()
		fmt.Println(p.Type, row.Result(), p.Unit)
	}
	// Output:
	// {"type":"observation","datation":"2026-03-02T08:15:00Z","location":[4.8357,45.764],"property":[{"prp":"PM25","unit":"ug/m3"},{"prp":"Temp","unit":"Cel"}],"result":[12.4,7.25]}
	// PM25 12.4 ug/m3
	// Temp 7.25 Cel
}

func ExampleNewIlist() {
	list, err := obsjson.NewIlist(obsjson.Columns{
		Features: []obsjson.Feature{
			{Name: "well", Values: obsjson.Values([]string{"north", "south"}, obsjson.Text)},
			{Name: "depth", Values: obsjson.Values([]int64{5, 10}, obsjson.Int)},
		},
		ResultName: "nitrate",
		Results:    obsjson.Values([]float64{21, 14.5, 33, 18}, obsjson.Float),
	})
	check(err)
	check(obsjson.NewEncoder(os.Stdout, nil).Encode(list))
	// Output:
	// {"order":["well","depth"],"well":["north","south"],"depth":[5,10],"nitrate":[21,14.5,33,18]}
}

func ExampleDecode_error() {
	_, err := obsjson.Decode([]byte(`{"type":"observation","location":[[4.84,45.76],[-4.49]]}`), nil)
	var placed *obsjson.Error
	if errors.As(err, &placed) {
		fmt.Println(placed.Pointer, errors.Is(err, obsjson.ErrInvalid))
	}
	fmt.Println(err)
	// Output:
	// /location/1 true
	// line 1, column 48, at /location/1: found an array of length 1, expected a position [lon,lat] or [lon,lat,altitude]
}

func ExampleValidate() {
	for _, fault := range obsjson.Validate([]byte(`{"type":"observation","datation":"2026-02-30","result":NaN}`), nil) {
		fmt.Println(fault)
	}
	// Output:
	// line 1, column 34, at /datation: "2026-02-30" is shaped like a date but is none, so it is read as a name
	// line 1, column 56, at /result: found NaN, which JSON does not allow; it is read as null
}

func ExampleObservation_AppendTo() {
	for _, format := range []obsjson.Format{obsjson.JSON, obsjson.CBOR, obsjson.CBORCompact, obsjson.CBORTiny} {
		data, err := weather().AppendTo(nil, &obsjson.EncodeOptions{Format: format})
		check(err)
		fmt.Println(format, len(data))
	}
	// Output:
	// json 213
	// cbor 171
	// cbor-compact 113
	// cbor-tiny 103
}

func ExampleObservation_Lookup() {
	monday := time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC)
	fmt.Println(weather().Lookup(obsjson.At(monday, obsjson.Point(-4.49, 48.39).Named("Brest"),
		obsjson.Prop("Temp", "Cel"))))
	// Output:
	// 9 true
}

func ExampleESValue_Decode() {
	type gust struct{ Speed, Direction float64 }
	result := obsjson.Extern("$gust", gust{21.5, 270})
	var back gust
	check(result.Decode(&back))
	fmt.Println(result, back)
	// Output:
	// {"$gust":{"Speed":21.5,"Direction":270}} {21.5 270}
}

func ExampleIlist_Columns() {
	for _, form := range []obsjson.IndexForm{obsjson.IndexExplicit, obsjson.IndexTrivial} {
		columns, err := weather().Columns(form)
		check(err)
		fmt.Println(form, columns.Features[0].Values, columns.Index)
	}
	// Output:
	// explicit ["2026-03-02" "2026-03-03"] [[0 0 1] [0 1 0] [0 0 0]]
	// trivial ["2026-03-02" "2026-03-02" "2026-03-03"] []
}

func ExampleIlist_Information() {
	info := weather().Information()
	fmt.Println(info.Type, info.Rate, info.BBox, info.TBox)
	// Output:
	// obsAreaSequence 0.75 [-4.49 45.76 4.84 48.39] [2026-03-02 2026-03-03]
}

func ExampleIlist_Sort() {
	obs := weather()
	check(obs.Sort("location", "datation"))
	for _, row := range obs.Rows() {
		fmt.Println(row.Value("location").Name(), row.Value("datation"), row.Result())
	}
	// Output:
	// Brest "2026-03-02" 9
	// Lyon "2026-03-02" 7.25
	// Lyon "2026-03-03" 8
}

func ExampleIlist_ReorderFeatures() {
	obs := weather()
	check(obs.ReorderFeatures("property"))
	fmt.Println(obs.Features())
	// Output:
	// [property datation location]
}

func ExampleIlist_DropFeatures() {
	obs := weather()
	check(obs.DropFeatures("property"))
	fmt.Println(obs.Row(0))
	// Output:
	// {datation="2026-03-02" location={"Lyon":[4.84,45.76]}}: 7.25
}

func ExampleObservation_AddFeature() {
	obs := weather()
	check(obs.AddFeature("checked", obsjson.Bool(true), obsjson.Bool(false), obsjson.Bool(true)))
	fmt.Println(obs)
	// Output:
	// observation: 3 results by datation[2] location[2] property[1] checked[2]
}

func ExampleObservation_RenameFeature() {
	obs := weather()
	check(obs.RenameFeature("location", "station"))
	fmt.Println(obs.Features())
	// Output:
	// [datation station property]
}

func ExampleObservation_Clone() {
	obs := weather()
	changed := obs.Clone()
	check(changed.Complete(nil))
	fmt.Println(obs.Len(), changed.Len())
	// Output:
	// 3 4
}

func ExampleObservation_WithoutRows() {
	obs := weather()
	obs.Name = "March"
	kelvin := obs.WithoutRows()
	for _, row := range obs.Rows() {
		cell := row.Cell()
		cell["property"] = obsjson.Prop("Temp", "K")
		celsius, _ := row.Result().Float()
		check(kelvin.Add(cell, obsjson.Float(celsius+273.15)))
	}
	fmt.Println(kelvin.Name, kelvin.Floats())
	// Output:
	// March [280.4 282.15 281.15]
}

func ExampleIlist_Complete() {
	obs := weather()
	fmt.Println(obs.IndexForm(), obs.Floats())
	check(obs.Complete(nil))
	fmt.Println(obs.IndexForm(), obs.Floats())
	// Output:
	// explicit [7.25 9 8]
	// implicit [7.25 9 8 NaN]
}

func ExampleIlist_Prune() {
	obs, err := obsjson.Decode([]byte(`{"type":"observation","location":["Lyon","Brest"],"result":[7.25,null]}`), nil)
	check(err)
	obs.Prune()
	fmt.Println(obs.Values("location"), obs.Floats())
	// Output:
	// ["Lyon"] [7.25]
}

func ExampleObservation_Filter() {
	obs, tuesday := weather(), time.Date(2026, 3, 3, 0, 0, 0, 0, time.UTC)
	fmt.Println(obs.Filter(obsjson.During(tuesday, time.Time{})).Floats())
	fmt.Println(obs.Filter(obsjson.InBox(-5, 48, 0, 49), obsjson.OfProperty("Temp")).Floats())
	fmt.Println(obs.Filter(obsjson.InPolygon(orb.Polygon{{{4, 45}, {6, 45}, {5, 47}}})).Floats())
	fmt.Println(obs.Filter(obsjson.HasName("location", "Lyon"), obsjson.Where(func(row obsjson.Row) bool {
		celsius, ok := row.Result().Float()
		return ok && celsius < 8
	})).Floats())
	// Output:
	// [8]
	// [9]
	// [7.25 8]
	// [7.25]
}

func ExampleObservation_SplitBy() {
	parts, err := weather().SplitBy("location")
	check(err)
	for _, part := range parts {
		fmt.Println(part.Row(0).Value("location").Name(), part.Floats())
	}
	// Output:
	// Lyon [7.25 8]
	// Brest [9]
}

func ExampleObservation_Chunks() {
	chunks, err := weather().Chunks(2)
	check(err)
	whole, err := obsjson.Merge(chunks, nil)
	check(err)
	fmt.Println(len(chunks), whole.Equal(weather()))
	// Output:
	// 2 true
}

func ExampleMerge() {
	var correction obsjson.Observation
	check(correction.Add(weather().Row(1).Cell(), obsjson.Float(9.5)))
	merged, err := obsjson.Merge([]*obsjson.Observation{weather(), &correction},
		&obsjson.MergeOptions{OnConflict: obsjson.KeepLast})
	check(err)
	fmt.Println(merged.Floats())
	// Output:
	// [7.25 9.5 8]
}

func ExampleObservation_Flatten() {
	var runs obsjson.Observation
	check(runs.Add(obsjson.Cell{"model": obsjson.Text("A")}, obsjson.Extern("observation", weather())))
	check(runs.Add(obsjson.Cell{"model": obsjson.Text("B")}, obsjson.Extern("observation", weather())))
	check(runs.Flatten(nil))
	fmt.Println(runs)
	// Output:
	// observation: 6 results by model[2] datation[2] location[2] property[1]
}

func ExampleIlist_Matrix() {
	m, err := weather().Matrix([]string{"location", "datation"}, nil)
	check(err)
	fmt.Println(m.Shape, m.Values, m.Axes[0].Values[1].Name(), m.At(1, 0))
	// Output:
	// [2 2] [7.25 8 9 NaN] Brest 9
}

func ExampleIlist_Series() {
	series, err := weather().Series(obsjson.HasName("location", "Lyon"), obsjson.OfProperty("Temp"))
	check(err)
	for i, t := range series.Times {
		fmt.Println(t.Format(time.DateOnly), series.Values[i])
	}
	// Output:
	// 2026-03-02 7.25
	// 2026-03-03 8
}

func ExampleObservation_Diff() {
	got, err := obsjson.Decode([]byte(`{"type":"observation","datation":"2026-03-02T09:00+01:00",`+
		`"property":["rain","wind"],"result":[0.30001,12]}`), nil)
	check(err)
	want, err := obsjson.Decode([]byte(`{"type":"observation","datation":"2026-03-02T08:00Z",`+
		`"property":["rain","wind"],"result":[0.3,21]}`), nil)
	check(err)
	fmt.Println(got.Diff(want, &obsjson.DiffOptions{Tolerance: 0.001, AnyZone: true}))
	// Output:
	// row 1 {datation="2026-03-02T09:00:00+01:00" property="wind"}: got 12, want 21
}

func ExampleDecoder_All() {
	stream := strings.NewReader(`{"type":"observation","result":1}
{"type":"observation","result":[2,3]}
{"type":"obser`)
	for obs, err := range obsjson.NewDecoder(stream, nil).All() {
		if err != nil {
			fmt.Println(err)
		} else {
			fmt.Println(obs)
		}
	}
	// Output:
	// observation: 1 result
	// observation: 2 results
	// document 3, line 3, column 15, at /type: unexpected end of input, expected a closing quote
}

func ExampleEncoder() {
	parts, err := weather().SplitBy("location")
	check(err)
	encoder := obsjson.NewEncoder(os.Stdout, nil)
	for _, part := range parts {
		check(encoder.Encode(part))
	}
	// Output:
	// {"type":"observation","datation":["2026-03-02","2026-03-03"],"location":{"Lyon":[4.84,45.76]},"property":{"prp":"Temp","unit":"Cel"},"result":[7.25,8]}
	// {"type":"observation","datation":"2026-03-02","location":{"Brest":[-4.49,48.39]},"property":{"prp":"Temp","unit":"Cel"},"result":9}
}

func ExampleObservation_Scan() {
	stored, err := weather().Value() // as db.Exec("INSERT …", obs) does
	check(err)
	var obs obsjson.Observation
	check(obs.Scan(stored)) // as row.Scan(&obs) does
	fmt.Println(obs)
	// Output:
	// observation: 3 results by datation[2] location[2] property[1]
}

func ExampleObservation_LogValue() {
	withoutTime := func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == slog.TimeKey {
			return slog.Attr{}
		}
		return a
	}
	slog.New(slog.NewTextHandler(os.Stdout, &slog.HandlerOptions{ReplaceAttr: withoutTime})).Info("received", "obs",
		weather())
	// Output:
	// level=INFO msg=received obs.results=3 obs.features="datation[2] location[2] property[1]"
}

func ExampleReadCSV() {
	obs, notes, err := obsjson.ReadCSV(strings.NewReader("Date;Station;Temp (°C);Rain (mm)\n13/03/2026;Lyon;7,25;NA\n"),
		nil)
	check(err)
	fmt.Println(notes[0])
	fmt.Println(obs.Row(0))
	// Output:
	// wide table; time: "Date"; place: "Station"; properties: "Temp (°C)", "Rain (mm)"
	// {datation="2026-03-13" location="Lyon" property={"prp":"Temp","unit":"°C"}}: 7.25
}

//go:embed examples/data/station.json
var stationMapping []byte

func ExampleReadCSV_mapping() {
	file, err := os.Open("examples/data/april.csv")
	check(err)
	obs, _, err := obsjson.ReadCSV(file, &obsjson.CSVReadOptions{Mapping: stationMapping})
	check(errors.Join(err, file.Close()))
	fmt.Println(obs.Row(0))
	// Output:
	// {datation="2026-04-01T06:00:00Z" location={"Strandhus":[5.25,60.5]} property={"prp":"tmin","unit":"Cel"} Quality="good"}: 0.3
}

func ExampleObservation_WriteCSV() {
	_, err := weather().WriteCSV(os.Stdout, &obsjson.CSVWriteOptions{Wide: true})
	check(err)
	// Output:
	// time,place,longitude,latitude,Temp [Cel]
	// 2026-03-02,Lyon,4.84,45.76,7.25
	// 2026-03-02,Brest,-4.49,48.39,9
	// 2026-03-03,Lyon,4.84,45.76,8
}

func ExampleObservation_WriteGeoJSON() {
	check(weather().Filter(obsjson.HasName("location", "Brest")).WriteGeoJSON(os.Stdout))
	// Output:
	// {"type":"FeatureCollection","features":[{"type":"Feature","geometry":{"type":"Point","coordinates":[-4.49,48.39]},"properties":{"name":"Brest","results":[{"datation":"2026-03-02","property":{"prp":"Temp","unit":"Cel"},"result":9}]}}]}
}

func ExampleObservation_WriteGeoJSONRows() {
	_, err := weather().Filter(obsjson.HasName("location", "Brest")).WriteGeoJSONRows(os.Stdout)
	check(err)
	// Output:
	// {"type":"FeatureCollection","obsjson":"rows","features":[{"type":"Feature","geometry":{"type":"Point","coordinates":[-4.49,48.39]},"properties":{"time":"2026-03-02","place":"Brest","property":"Temp","unit":"Cel","value":9}}]}
}

func ExampleReadGeoJSON() {
	o, notes, err := obsjson.ReadGeoJSON(strings.NewReader(`{"type":"FeatureCollection","features":[
		{"type":"Feature","geometry":{"type":"Point","coordinates":[4.8,45.7]},
		 "properties":{"name":"Roof","time":"2026-03-02T08:00:00Z","temp":7.25}}]}`), nil)
	check(err)
	fmt.Println(notes[0])
	fmt.Println(o.Row(0).Value("location"), o.Row(0).Result())
	// Output:
	// wide table; time: "time"; place: "name"; properties: "temp"
	// {"Roof":[4.8,45.7]} 7.25
}

func ExampleReadJSONRows() {
	o, notes, err := obsjson.ReadJSONRows(strings.NewReader(`
		{"time":"2026-03-02T08:00:00Z","mast":"007","wind":{"speed":3.5,"gust":9}}
		{"time":"2026-03-02T09:00:00Z","mast":"007","wind":{"speed":4}}`), &obsjson.CSVReadOptions{Place: "mast"})
	check(err)
	fmt.Println(notes[0])
	fmt.Println(o.Floats())
	// Output:
	// wide table; time: "time"; place: "mast"; properties: "wind.speed", "wind.gust"
	// [3.5 9 4 NaN]
}

func ExampleFromStructs() {
	type Reading struct {
		Time    time.Time `obsjson:"datation"`
		Station string    `obsjson:"location"`
		Temp    float64   `obsjson:"temp,unit=Cel"`
		Rain    *float64  `obsjson:"rain,unit=mm"`
	}
	o, err := obsjson.FromStructs([]Reading{{time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC), "Lyon", 7.25, nil}})
	check(err)
	for _, row := range o.Rows() {
		fmt.Println(row.Value("property"), row.Result())
	}
	// Output:
	// {"prp":"temp","unit":"Cel"} 7.25
	// {"prp":"rain","unit":"mm"} null
}

func ExampleToStructs() {
	type Reading struct {
		Day   string `obsjson:"datation"`
		Type  string `obsjson:"property"`
		Value int    `obsjson:"result"`
	}
	o, err := obsjson.Decode([]byte(`{"type":"observation","datation":"2026-03-02","property":["a","b"],
		"result":[3,4.5]}`), nil)
	check(err)
	fmt.Println(obsjson.ToStructs[Reading](o.Filter(obsjson.OfProperty("a"))))
	fmt.Println(obsjson.ToStructs[Reading](o))
	// Output:
	// [{2026-03-02 a 3}] <nil>
	// [] row 1, field Value: 4.5 does not fit the type int
}

func ExampleBuilder() {
	var b obsjson.Builder
	b.Set("datation", obsjson.Instant("2026-03-02"))
	check(b.Add(obsjson.Float(0.4)))
	b.Set("datation", obsjson.IntervalsFromTexts("2026-03-03", "2026-03-05"))
	b.Set("quality", obsjson.Text("estimated"))
	check(b.Add(obsjson.Float(3)))
	for _, row := range b.Observation().Rows() {
		fmt.Println(row.Value("datation").InstantTexts(), row.Value("quality"), row.Result())
	}
	// Output:
	// [2026-03-02] null 0.4
	// [2026-03-03 2026-03-05] "estimated" 3
}

func ExampleObservation_Append() {
	var all obsjson.Observation
	for _, message := range []string{
		`{"type":"observation","datation":"2026-03-02","result":1}`,
		`{"type":"observation","datation":"2026-03-03","result":2}`,
		`{"type":"observation","datation":"2026-03-02","result":1}`, // delivered again
	} {
		part, err := obsjson.Decode([]byte(message), nil)
		check(err)
		check(all.Append(part, &obsjson.MergeOptions{DropRepeats: true}))
	}
	fmt.Println(all.Floats())
	// Output: [1 2]
}

func ExampleObservation_Map() {
	obs, err := obsjson.Decode([]byte(`{"type":"observation","location":["Boston","Denver","Miami"],
		"property":{"prp":"temp","unit":"[degF]"},"result":[50,-999,95]}`), nil)
	check(err)
	obs, err = obs.Map(func(row obsjson.Row) (result, property obsjson.ESValue) {
		if f, ok := row.Result().Float(); ok && f != -999 {
			result = obsjson.Float((f - 32) / 1.8)
		}
		return result, obsjson.Prop("temp", "Cel")
	})
	check(err)
	fmt.Println(obs.Values("property"), obs.Results())
	// Output: [{"prp":"temp","unit":"Cel"}] [10 null 35]
}

func ExampleObservation_Aggregate() {
	o, _, err := obsjson.ReadCSV(strings.NewReader("time,station,temp\n"+
		"2026-03-02T08:00Z,Lyon,4\n2026-03-02T14:00Z,Lyon,9\n2026-03-02T14:00Z,Bron,11\n"), nil)
	check(err)
	daily, _, err := o.Aggregate(&obsjson.AggregateOptions{
		Calendar: obsjson.Daily, Over: []string{"location"},
		Statistics: []obsjson.Statistic{obsjson.StatMean, obsjson.StatMax},
	})
	check(err)
	_, err = daily.WriteCSV(os.Stdout, nil)
	check(err)
	// Output:
	// time,property,unit,statistic,value
	// 2026-03-02T00:00:00Z,temp,,mean,8
	// 2026-03-02T00:00:00Z,temp,,max,11
}

func ExampleObservation_Join() {
	o, _, err := obsjson.ReadCSV(strings.NewReader("station,value\nLyon,4\nBron,9\n"), nil)
	check(err)
	stations, _, err := obsjson.ReadCSV(strings.NewReader("station,lon,lat,region\nLyon,4.8,45.7,Rhône\n"), nil)
	check(err)
	notes, err := o.Join(stations)
	check(err)
	fmt.Println(o.Row(0), notes)
	// Output: {location={"Lyon":[4.8,45.7]} region="Rhône"}: 4 [locations that are not in the list of stations stay as they are (1): "Bron"]
}

func ExampleFormat_packed() {
	var b obsjson.Builder
	for hour := range 30 * 24 {
		b.Set("datation", obsjson.Time(time.Date(2026, 3, 1, hour, 0, 0, 0, time.UTC)))
		check(b.Add(obsjson.Float(float64(50+hour*hour%17) / 10)))
	}
	compact, err := b.Observation().AppendTo(nil, &obsjson.EncodeOptions{Format: obsjson.CBORCompact})
	check(err)
	packed, err := b.Observation().AppendTo(nil, &obsjson.EncodeOptions{Format: obsjson.CBORPacked})
	check(err)
	back, err := obsjson.Decode(packed, nil)
	check(err)
	fmt.Println(len(packed) < len(compact)/20, back.Equal(b.Observation()))
	// Output: true true
}

func ExampleTableReader() {
	input := strings.NewReader("time,station,rain [mm]\n2026-03-01T06:00Z,Hut,1.5\n2026-03-01T18:00Z,Hut,2\n")
	table := obsjson.NewTableReader(obsjson.CSVSource(input), nil)
	defer table.Close()
	sums, err := obsjson.NewAggregator(&obsjson.AggregateOptions{
		Calendar: obsjson.Daily, Statistics: []obsjson.Statistic{obsjson.StatSum},
	})
	for err == nil {
		var batch *obsjson.Observation
		if batch, _, err = table.Read(context.Background()); err == nil {
			err = sums.Add(batch)
		}
	}
	if !errors.Is(err, io.EOF) {
		fmt.Println(err)
		return
	}
	daily, _, err := sums.Result()
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(daily.Row(0).Result())
	// Output: 3.5
}
