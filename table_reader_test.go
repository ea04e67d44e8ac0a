package obsjson_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"time"
	"unicode/utf16"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

const sampleBytes = 2000

// readBatches joins the batches of a table, and gives their number and their notes.
func readBatches(source obsjson.TableSource, options *csvOptions, batchBytes int) (
	all *obsjson.Observation, count int, notes string, _ error,
) {
	r := obsjson.NewTableReader(source, options)
	defer r.Close()
	r.SetSizes(sampleBytes, batchBytes)
	for ; ; count++ {
		batch, own, err := r.Read(context.Background())
		switch {
		case errors.Is(err, io.EOF):
			return all, count, notes, nil
		case err == nil && all == nil:
			all = batch
		case err == nil:
			err = all.Append(batch, &obsjson.MergeOptions{OnConflict: obsjson.KeepBoth})
		}
		if err != nil {
			return nil, count, notes, err
		}
		notes += fmt.Sprintln(own)
	}
}

// linesOf spells so many lines. They are ten minutes apart in Paris, where the clocks go back after 156.
func linesOf(count int, spell func(i int, at time.Time) string) string {
	paris, _ := time.LoadLocation("Europe/Paris")
	var text strings.Builder
	for i := range count {
		text.WriteString(spell(i, time.Date(2026, 10, 23, 23, 10*i, 0, 0, time.UTC).In(paris)))
	}
	return text.String()
}

func plainLines(count int) string {
	return "time,station,temp\n" + linesOf(count, func(i int, at time.Time) string {
		return fmt.Sprintf("%s,Roof,%d.5\n", at.Format(time.RFC3339), i)
	})
}

func TestBatchesHaveTheRowsOfTheWholeTableWhereverTheyAreCut(t *testing.T) {
	paris, err := time.LoadLocation("Europe/Paris")
	require.NoError(t, err)
	var wide []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + strings.ReplaceAll(plainLines(300), "Roof", "屋上\u0a0a"))) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for name, text := range map[string]string{
		"plain": plainLines(300), "UTF-16": string(wide), "no last line break": strings.TrimSpace(plainLines(300)),
		"CRLF":        strings.ReplaceAll(plainLines(300), "\n", "\r\n"),
		"CR":          strings.ReplaceAll(plainLines(300), "\n", "\r"),
		"blank lines": strings.ReplaceAll(plainLines(300), "0.5\n", "0.5\n\n\n") + "\n\n",
		"comments":    "# Site: Hut\n" + strings.ReplaceAll(plainLines(300), "7.5\n", "7.5\n# checked\n"),
		"a footer":    plainLines(300) + "\nMade by a logger\n",
		"quoted line breaks": "time,remark,temp\n" + linesOf(300, func(i int, at time.Time) string {
			remark := [...]string{"\"a\n2026-01-01T00:00:00Z,b,1\nc\"", `5" of rain`, "\"\"\"\n\n\"\"x\"",
				"dry"}[i*i/3%4]
			return fmt.Sprintf("%s,%s,%d\n", at.Format(time.RFC3339), remark, i)
		}),
		"the repeated hour": "time;station;a [K];b [K]\n" + linesOf(300, func(i int, at time.Time) string {
			return fmt.Sprintf("%[1]s;A;%[2]d,5;\n%[1]s;B;%[2]d;1,25\n", at.Format("02.01.2006 15:04"), i)
		}),
		"long": "time,site,property,unit,value\n" + linesOf(300, func(i int, at time.Time) string {
			return fmt.Sprintf("%[1]s,s%[2]d,temp,K,%[3]d\n%[1]s,s%[2]d,rain,mm,NA\n", at.Format(time.RFC3339), i/7, i)
		}),
		"JSON": linesOf(300, func(i int, at time.Time) string {
			return fmt.Sprintf(`{"time":%q,"site":"s%d","air":{"temp":%d}}`+"\n", at.Format(time.RFC3339), i%3, i)
		}),
	} {
		source, whole, options := obsjson.CSVSource, obsjson.ReadCSV, &csvOptions{Zone: paris}
		if name == "JSON" {
			source, whole = obsjson.JSONRowsSource, obsjson.ReadJSONRows
		}
		want, _, err := whole(strings.NewReader(text), options)
		require.NoError(t, err, name)
		for i := range 12 {
			var input io.Reader = strings.NewReader(text)
			if i%2 == 0 {
				input = iotest.HalfReader(input)
			}
			size := 30 + rand.New(rand.NewPCG(uint64(i), 0)).IntN(70*i+1)
			got, count, _, err := readBatches(source(input), options, size)
			require.NoError(t, err, "%s, in %d bytes", name, size)
			require.Greater(t, count, 5, name)
			require.Equal(t, table(&want.Ilist), table(&got.Ilist), "%s, in %d bytes", name, size)
		}
	}
}

func TestALaterRowThatDoesNotFitIsAnErrorWithItsLine(t *testing.T) {
	for _, line := range []string{"yesterday,Roof,1.5", "2026-12-01T00:00:00Z,Roof,1.5,7",
		`2026-12-01T00:00:00Z,"Roof,1.5`} {
		text := plainLines(200) + line + "\n" + strings.TrimPrefix(plainLines(100), "time,station,temp\n")
		_, _, _, err := readBatches(obsjson.CSVSource(iotest.HalfReader(strings.NewReader(text))), nil, 300)
		var fault *obsjson.Error
		require.ErrorAs(t, err, &fault, line)
		require.Equal(t, 202, fault.Line, err)
		require.Contains(t, fault.Message, "guessed from a sample")
	}
	text := strings.Repeat(`{"time":"2026-01-01","temp":1}`+"\n", 200) + `{"time":"2026-01-02","rain":1}` + "\n"
	_, _, _, err := readBatches(obsjson.JSONRowsSource(iotest.HalfReader(strings.NewReader(text))), nil, 300)
	require.ErrorContains(t, err, `"rain"`)
	require.ErrorContains(t, err, "line 201")
}

func TestSamplesFromFurtherOnSettleTheOrderOfDates(t *testing.T) {
	var text strings.Builder
	text.WriteString("date,temp\n")
	for i := range 24 * 60 * 20 { // the sample has only one day, which reads both ways
		fmt.Fprintf(&text, "%s,%d\n", day(1).Add(time.Duration(i)*time.Minute).Format("01/02/2006 15:04"), i%9)
	}
	r := obsjson.NewTableReader(obsjson.CSVSource(strings.NewReader(text.String())), nil)
	defer r.Close()
	r.SetSizes(128*60, 1000)
	first, _, err := r.Read(t.Context())
	require.NoError(t, err)
	at, _ := first.Row(0).Time()
	require.Equal(t, time.March, at.Month())
}

func TestANoteOnBatchesComesOnce(t *testing.T) {
	text := strings.ReplaceAll(plainLines(400), ",Roof,3", ",Roof,broken3")
	_, _, notes, err := readBatches(obsjson.CSVSource(strings.NewReader(text)), nil, 300)
	require.NoError(t, err)
	require.Equal(t, 1, strings.Count(notes, `place: "station"`), notes)
	require.Equal(t, 1, strings.Count(notes, "words among"), notes)
}

func TestTheLimitOnSizeHoldsForBatchesOnlyIfItIsGiven(t *testing.T) {
	options := &csvOptions{Limits: obsjson.Limits{MaxBytes: 6000}}
	_, count, _, err := readBatches(obsjson.CSVSource(strings.NewReader(plainLines(300))), options, 300)
	require.ErrorIs(t, err, obsjson.ErrLimit)
	require.Positive(t, count)
}

func TestATableReaderStops(t *testing.T) {
	before := runtime.NumGoroutine()
	ctx, cancel := context.WithCancel(t.Context())
	r := obsjson.NewTableReader(obsjson.CSVSource(strings.NewReader(plainLines(3000))), nil)
	r.SetSizes(sampleBytes, 10_000)
	_, _, err := r.Read(ctx)
	require.NoError(t, err)
	for waited := 0; runtime.NumGoroutine() > before; waited++ { // with no call of Close
		require.Less(t, waited, 10_000, "a goroutine is left")
		time.Sleep(time.Millisecond)
	}
	cancel()
	for _, ctx := range []context.Context{ctx, t.Context()} {
		_, _, err = r.Read(ctx)
		require.ErrorIs(t, err, context.Canceled)
	}
	r.Close()
	_, _, err = r.Read(ctx)
	require.Equal(t, io.EOF, err)

	broken := errors.New("the disk is gone")
	input := io.MultiReader(strings.NewReader(plainLines(300)), iotest.ErrReader(broken))
	_, _, _, err = readBatches(obsjson.CSVSource(input), nil, 300)
	require.ErrorIs(t, err, broken)
	_, _, _, err = readBatches(obsjson.TableSource{}, nil, 300)
	require.ErrorIs(t, err, obsjson.ErrInvalid)
}

func TestAShortTableIsOneBatch(t *testing.T) {
	for _, source := range []obsjson.TableSource{
		obsjson.CSVSource(strings.NewReader(plainLines(30))),
		obsjson.JSONRowsSource(strings.NewReader("[" + repeated(300, `{"time":"2026-03-01","temp":%d}`) + "]")),
	} {
		_, count, _, err := readBatches(source, nil, 30)
		require.NoError(t, err)
		require.Equal(t, 1, count)
	}
}

// Whatever the text, batches never have other rows than the whole has by the same mapping.
func FuzzBatches(f *testing.F) {
	f.Add([]byte("2026-12-01T00:00:00Z,\"a\nb\",1\n\n# c\n2026-12-02T00:00:00Z,b,\r\n"), uint8(9))
	start := plainLines(80)
	var m []byte
	_, _, err := obsjson.ReadCSV(strings.NewReader(start), &csvOptions{MappingUsed: &m})
	require.NoError(f, err)
	f.Fuzz(func(t *testing.T, more []byte, size uint8) {
		text, options := append([]byte(start), more...), &csvOptions{Mapping: m}
		got, _, _, err := readBatches(obsjson.CSVSource(bytes.NewReader(text)), options, 1+int(size))
		want, _, wantErr := obsjson.ReadCSV(bytes.NewReader(text), options)
		if err == nil && wantErr == nil {
			require.Equal(t, table(&want.Ilist), table(&got.Ilist))
		}
	})
}
