package obsjson_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

var (
	asPacked  = &obsjson.EncodeOptions{Format: obsjson.CBORPacked}
	asCompact = &obsjson.EncodeOptions{Format: obsjson.CBORCompact}
)

func generatedReadings(t testing.TB, seed int, rows ...int) *obsjson.Observation {
	s := sample.New(seed)
	o, err := s.Readings(sample.Pick(s, rows...))
	require.NoError(t, err)
	return o
}

// decodeEither reads an observation or a list.
func decodeEither(data []byte, options *obsjson.DecodeOptions) (obsjson.Encodable, error) {
	if obsjson.IsIlist(data) {
		return obsjson.DecodeIlist(data, options)
	}
	return obsjson.Decode(data, options)
}

// requirePacksExactly compares compact encodings, which tell 0 from -0, and show unused values and their order.
func requirePacksExactly(t *testing.T, d obsjson.Encodable, form obsjson.IndexForm) (data []byte) {
	t.Helper()
	roomy := &obsjson.DecodeOptions{Limits: obsjson.Limits{MaxDepth: 100}}
	data = encode(t, d, &obsjson.EncodeOptions{Format: obsjson.CBORPacked, Index: form})
	compact := encode(t, d, &obsjson.EncodeOptions{Format: obsjson.CBORCompact, Index: form})
	require.LessOrEqual(t, len(data), len(compact))
	back, err := decodeEither(data, roomy)
	require.NoError(t, err)
	want, err := decodeEither(compact, roomy)
	require.NoError(t, err)
	require.True(t, bytes.Equal(encode(t, want, asCompact), encode(t, back, asCompact)), "in the form %v", form)
	return data
}

func listOf(d obsjson.Encodable) *obsjson.Ilist {
	if o, ok := d.(*obsjson.Observation); ok {
		return &o.Ilist
	}
	l, _ := d.(*obsjson.Ilist)
	return l
}

func TestPackingLosesNothing(t *testing.T) {
	forAll(t, func(t *testing.T, s sample.Source, _ sample.Table, o *obsjson.Observation) {
		long := generatedReadings(t, s.IntN(1<<30), 20, 300, 300, 3000)
		for _, d := range []obsjson.Encodable{o, &o.Ilist, long, &long.Ilist} {
			requirePacksExactly(t, d, sample.Pick(s, obsjson.IndexAuto, obsjson.IndexExplicit, obsjson.IndexTrivial,
				listOf(d).IndexForm()))
		}
	})
}

func TestLongListsArePackedInPieces(t *testing.T) {
	for seed := range 3 {
		s := sample.New(seed)
		results := obsjson.Values(s.Numbers(300_000), obsjson.Float)
		l, err := obsjson.NewIlist(obsjson.Columns{Results: results})
		require.NoError(t, err)
		requirePacksExactly(t, l, obsjson.IndexAuto)
		requirePacksExactly(t, generatedReadings(t, seed, 40_000), obsjson.IndexExplicit)
	}
}

// The digest changes with any change to how the writer chooses. What matters is that it is one for all platforms.
func TestPackedBytesAreTheSameOnEveryPlatform(t *testing.T) {
	input, digest := sha256.New(), sha256.New()
	for seed := range 150 {
		o := generatedReadings(t, seed, 30, 500, 5000)
		input.Write(encode(t, o, asCompact))
		digest.Write(encode(t, o, asPacked))
	}
	require.Equal(t, "632e9d8d1ab841c48479985b", fmt.Sprintf("%x", input.Sum(nil)[:12]), "the generator differs")
	require.Equal(t, "739facf6397a23175904fac7", fmt.Sprintf("%x", digest.Sum(nil)[:12]))
}

func TestRealDocumentsPackSmallerThanParquet(t *testing.T) {
	var logSum float64
	for name, parquet := range map[string]float64{
		"bench/grid.json": 139_253, "bench/sparse.json": 138_727, "bench/track.json": 189_113,
		"data/openaq_air_quality_long.csv": 6_305, "data/covid_ilist.json": 55_681,
		"data/inbo_gps_H173481.csv": 337_124,
	} {
		d, err := decodeEither(reference(t, name), nil)
		if strings.HasSuffix(name, ".csv") {
			d, _, err = obsjson.ReadCSV(bytes.NewReader(reference(t, name)), nil)
		}
		require.NoError(t, err)
		ratio := float64(len(requirePacksExactly(t, d, obsjson.IndexAuto))) / parquet
		require.Less(t, ratio, 0.85, name)
		logSum += math.Log(ratio)
	}
	require.Less(t, math.Exp(logSum/6), 0.73)
}

// sensors returns readings of one decimal, a few tenths apart from one step to the next.
func sensors(t testing.TB, count, steps int, step time.Duration) *obsjson.Observation {
	var b obsjson.Builder
	s, tenths := sample.New(1), make([]int, count)
	for i := range count * steps {
		tenths[i%count] += s.IntN(7) - 3
		b.Set("datation", obsjson.Time(day(1).Add(time.Duration(i/count)*step)))
		b.Set("location", obsjson.Text(fmt.Sprint("s", i%count)))
		require.NoError(t, b.Add(obsjson.Float(float64(200+50*(i%count)+tenths[i%count])/10)))
	}
	return b.Observation()
}

func TestSmallDocumentsGainOrStayCompact(t *testing.T) {
	for _, o := range []*obsjson.Observation{sensors(t, 1, 30, 24*time.Hour), sensors(t, 10, 6, 10*time.Minute)} {
		require.Less(t, 3*len(encode(t, o, asPacked)), len(encode(t, o, asCompact)))
	}
	for _, o := range []*obsjson.Observation{{}, decode(t, `"property":["a","b"],"result":[1,2]`)} {
		require.Equal(t, encode(t, o, asCompact), encode(t, o, asPacked))
	}
	_, err := new(obsjson.Observation).AppendTo(nil,
		&obsjson.EncodeOptions{Format: obsjson.CBORPacked, HalfResults: true})
	require.ErrorContains(t, err, "the lossy options are for the format cbor-compact")
}

func TestALogIsPackedByItsStations(t *testing.T) {
	grid := sensors(t, 5, 1000, time.Minute)
	for _, feature := range []string{"location", "device"} {
		var b obsjson.Builder
		for i, row := range grid.Rows() {
			b.Set("datation", obsjson.Time(day(1).Add(time.Duration(i)*time.Second)))
			b.Set(feature, obsjson.Text(row.Value("location").Name()))
			require.NoError(t, b.Add(row.Result()))
		}
		require.Less(t, len(requirePacksExactly(t, b.Observation(), obsjson.IndexAuto)),
			len(encode(t, grid, asPacked))+200, feature)
	}
}

func TestALogKeepsTheSignsOfItsZeros(t *testing.T) {
	o := decode(t, `"order":["n","side"],"coupled":{"side":"n"},"n":[`+repeated(600, "%d")+`],"side":[`+
		repeated(200, "0,1,-0.0")+`],"result":[`+repeated(200, "%d.1,%n000.7,%d.2")+`]`)
	back, err := obsjson.Decode(requirePacksExactly(t, o, obsjson.IndexAuto), nil)
	require.NoError(t, err)
	require.Equal(t, o.Values("side"), back.Values("side"))
}

func TestEveryReaderDetectsThePackedProfile(t *testing.T) {
	o := sensors(t, 3, 50, time.Hour)
	o.Name = "three sensors"
	data, err := o.AppendTo([]byte("before"), &obsjson.EncodeOptions{Format: obsjson.CBORPacked, Information: true})
	require.NoError(t, err)
	data = data[len("before"):]
	require.Empty(t, obsjson.Validate(data, nil))
	var scanned, tagged obsjson.Observation
	require.NoError(t, scanned.Scan(data))
	requireSame(t, o, &scanned)
	require.NoError(t, tagged.UnmarshalCBOR(append([]byte{0xd9, 0xd9, 0xf7}, data...)))
	requireSame(t, o, &tagged)
	for _, stream := range [][]byte{slices.Concat(data, data), slices.Concat([]byte{0x82}, data, data)} {
		count := 0
		for got, err := range obsjson.NewDecoder(bytes.NewReader(stream), nil).All() {
			require.NoError(t, err)
			requireSame(t, o, got)
			count++
		}
		require.Equal(t, 2, count)
	}
}

func TestPackedListsHaveTheFindingsOfPlainOnes(t *testing.T) {
	for words, members := range map[string]string{
		"out of range":       `"location":[` + repeated(99, "[%d,%d.5]") + `]`,
		"null as item 0":     `"order":["depth"],"depth":[null,` + repeated(98, "%d.1") + `]`,
		"shaped like a date": `"datation":[` + repeated(99, `"%d000-02-31"`) + `]`,
	} {
		data := encode(t, decode(t, members+`,"result":[`+repeated(99, "%d")+`]`), asPacked)
		findings := obsjson.Validate(data, nil)
		require.Len(t, findings, 1, words)
		require.ErrorContains(t, findings[0], words)
		_, err := obsjson.Decode(data, &obsjson.DecodeOptions{Strict: true})
		require.ErrorContains(t, err, words)
	}
}

func TestACutOrChangedPackedDocumentIsAnError(t *testing.T) {
	for seed := range max(1, *seeds*3/100) {
		data := encode(t, generatedReadings(t, seed, 150), asPacked)
		for i := range data {
			_, err := obsjson.Decode(data[:i], nil)
			require.Error(t, err, "cut at %d", i)
			for _, flip := range []byte{1, 0x20, 0x80, 0xff} {
				data[i] ^= flip
				_, err = obsjson.Decode(data, nil)
				require.Error(t, err, "seed %d, byte %d ^ %#x", seed, i, flip)
				data[i] ^= flip
			}
		}
	}
	data := encode(t, sensors(t, 1, 30, time.Hour), asPacked)
	data[len(data)-9]++
	_, err := obsjson.Decode(data, nil)
	requireError(t, err, obsjson.ErrInvalid, "/5", "the checksum does not match")
	data[len(data)-5]++
	_, err = obsjson.Decode(data, nil)
	requireError(t, err, obsjson.ErrInvalid, "/5", "version 2", "a later release")
}

// resealed gives a document that ends in a seal the right checksum.
func resealed(data []byte) []byte {
	body := slices.Clone(data[:max(len(data)-4, 0)])
	return binary.BigEndian.AppendUint32(body, crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli)))
}

const sealHex = " 05 45 01 00000000"

func TestAFewBytesThatClaimAHugeListAreRefused(t *testing.T) {
	const million, huge = "c0843d", "ffffffffffffffff7f"
	for name, members := range map[string]string{
		"results":      "a4 00 80 01 80 02 46 00 80c2d72f 00",
		"beyond count": "a3 00 81 6161 01 81 4b 00" + huge + "00",
		"instants":     "a3 00 81 00 01 81 4a 02" + million + "0000 0000 0000",
		"a text":       "a3 00 81 6161 01 81 49 06 01 00 80c2d72f 0000",
		"keys": "a5 00 8a 6161 6162 6163 6164 6165 6166 6167 6168 6169 616a 01 8a" + strings.Repeat("820001", 10) +
			"02 45 00 a08d06 00 65696e646578 41 00",
		"scratch":    "a4 00 80 01 80 02 47 00 c09a0c 05 0000",
		"series":     "a4 00 82 6161 6162 01 82 44 00 9302 00 44 00 9003 00 02 47 01 b0db06 01 00 00",
		"references": "a4 00 80 01 80 02 82 47 00 a08d06 01 0000 81 7840" + strings.Repeat("61", 64),
	} {
		var err error
		data := resealed(unhex(t, members+sealHex))
		taken := allocated(func() {
			_, err = obsjson.Decode(data, &obsjson.DecodeOptions{Limits: obsjson.Limits{MaxBytes: 2 << 20}})
		})
		require.ErrorIs(t, err, obsjson.ErrLimit, name)
		require.Less(t, taken, uint64(3<<20), name)
	}
	var err error
	data := resealed(unhex(t, "a4 00 80 01 80 02 45 00"+million+"00"+sealHex))
	require.Less(t, allocated(func() {
		_, err = obsjson.Decode(data, &obsjson.DecodeOptions{Limits: obsjson.Limits{MaxResults: 1000}})
	}), uint64(1<<20))
	requireError(t, err, obsjson.ErrLimit, "/2", "MaxResults")
}

func TestPackedListsThatBreakTheRulesOfADocument(t *testing.T) {
	const two, series = "43 00 02 00", "45 01 02 01 00 00" // two nulls, as they are and sorted by the first feature
	for words, members := range map[string]string{
		`the feature "location" cannot hold`:  "a3 00 81 01 01 81 48 02 01 0000 0000 0000",
		"bare names":                          "a3 00 81 6161 01 81 46 17 01 0000 0000",
		"as only results may be":              "a3 00 81 6161 01 81" + series,
		"the trivial form":                    "a4 00 82 6161 6162 01 82 820001 820001 02" + series,
		"the position of a feature":           "a4 00 80 01 80 02" + series,
		"among the values beside":             "a4 00 80 01 80 02 82 45 00 02 01 0000 81 f6",
		"the values beside a packed list":     "a4 00 80 01 80 02 82" + two + "80",
		"needs results":                       "a4 00 80 01 80 65696e646578 41 00",
		"found 2 results, expected 3":         "a4 00 81 6161 01 81 83000102 02" + two,
		"the integer key 5, which stands for": "a4 00 80 01 80 02 81 01",
	} {
		_, err := obsjson.Decode(resealed(unhex(t, members+sealHex)), nil)
		require.ErrorIs(t, err, obsjson.ErrInvalid, words)
		require.ErrorContains(t, err, words)
	}
	_, err := obsjson.Decode(unhex(t, "a3 00 80 01 80 02"+two), nil)
	requireError(t, err, obsjson.ErrInvalid, "/2", "needs the checksum")
	_, err = obsjson.Decode(unhex(t, "a4 00 80 01 80"+sealHex+"02"+two), nil)
	requireError(t, err, obsjson.ErrInvalid, "/5", "must be the last")
}

// FuzzPacked mends the checksum, so that a changed byte reaches the lists.
func FuzzPacked(f *testing.F) {
	for seed := range 300 {
		o := generatedReadings(f, seed, 12, 40, 300)
		if data := encode(f, sample.Pick[obsjson.Encodable](sample.New(seed), o, o, o.Ilist),
			asPacked); len(data) < 700 {
			f.Add(data)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		data = resealed(data)
		options := &obsjson.DecodeOptions{Limits: obsjson.Limits{MaxBytes: 1 << 17}}
		d, err := decodeEither(data, options)
		faults := obsjson.Validate(data, options)
		require.Equal(t, err != nil, slices.ContainsFunc(faults, func(e *obsjson.Error) bool { return !e.Finding }))
		if err != nil {
			requireOurError(t, err)
			return
		}
		back, err := decodeEither(requirePacksExactly(t, d, obsjson.IndexAuto),
			&obsjson.DecodeOptions{Limits: obsjson.Limits{MaxDepth: 100}})
		require.NoError(t, err)
		require.Empty(t, listOf(back).Diff(listOf(d), nil))
	})
}

func TestAnInstantThatOnlyTextCanCarryStaysPlain(t *testing.T) {
	paris, err := time.LoadLocation("Europe/Paris") // then 9 minutes and 21 seconds ahead
	require.NoError(t, err)
	o, _, err := obsjson.ReadCSV(strings.NewReader("time;t\n"+strings.ReplaceAll(
		repeated(9, "1900-01-0%nT23:59:60;%d.5"), ",", "\n")), &obsjson.CSVReadOptions{Zone: paris})
	require.NoError(t, err)
	requirePacksExactly(t, o, obsjson.IndexAuto)
}
