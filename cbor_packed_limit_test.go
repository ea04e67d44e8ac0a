package obsjson_test

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

func decodeWithin(data []byte, limit int) error {
	_, err := obsjson.Decode(data, &obsjson.DecodeOptions{Limits: obsjson.Limits{MaxBytes: limit}})
	return err
}

func namedLimit(t *testing.T, message string) int {
	t.Helper()
	match := regexp.MustCompile(`needs a limit of up to (\d+) \(Limits.MaxBytes\)`).FindStringSubmatch(message)
	require.NotNil(t, match, message)
	limit, err := strconv.Atoi(match[1])
	require.NoError(t, err)
	return limit
}

// events has a time of its own for each result, and an id if the format is not "".
func events(t *testing.T, count int, format string) *obsjson.Observation {
	t.Helper()
	var b obsjson.Builder
	for i := range count {
		b.Set("datation", obsjson.Time(day(1).Add(time.Duration(i)*time.Second)))
		if format != "" {
			b.Set("event", obsjson.Text(fmt.Sprintf(format, uint64(i)*0x9e3779b97f4a7c15)))
		}
		require.NoError(t, b.Add(obsjson.Float(float64(i%977)/10)))
	}
	return b.Observation()
}

func TestTheLimitThatAnErrorNamesIsEnough(t *testing.T) {
	t.Parallel()
	refused := 0
	for seed := range *seeds {
		s := sample.New(seed)
		o := generatedReadings(t, seed, 300, 3000)
		if seed%10 == 0 {
			o = events(t, 3000, sample.Pick(s, "", "%d", "%0300x"))
		}
		data := encode(t, o, &obsjson.EncodeOptions{Format: obsjson.CBORPacked,
			Index: sample.Pick(s, obsjson.IndexAuto, obsjson.IndexExplicit)})
		if err := decodeWithin(data, max(len(data), 8*o.Len())); err != nil {
			refused++
			require.NoError(t, decodeWithin(data, namedLimit(t, err.Error())), "seed %d", seed)
		}
	}
	require.Greater(t, refused, *seeds/2)

	// In a long list, the scratch no longer hides what each value takes.
	data := encode(t, events(t, 300_000, "%d"), asPacked)
	limit := namedLimit(t, decodeWithin(data, len(data)).Error())
	require.NoError(t, decodeWithin(data, limit))
	require.Error(t, decodeWithin(data, limit/2))
}

// A hundredth of the default limit holds a hundredth of 65 days at 1 Hz, and of 1.5 million events.
func TestLongSeriesAndLogsFitTheLimit(t *testing.T) {
	const limit = 256 << 20 / 100
	require.NoError(t, decodeWithin(encode(t, events(t, 65*864, ""), asPacked), limit))
	require.NoError(t, decodeWithin(encode(t, events(t, 12_000, "%036x"), asPacked), limit))
}

func TestTheWriterWarnsOfWhatTheDefaultReaderRefuses(t *testing.T) {
	t.Parallel()
	long := obsjson.Text(fmt.Sprintf("%0100000d", 1))
	for count, isRefused := range map[int]bool{2000: false, 3000: true} {
		o, err := obsjson.NewObservation(obsjson.Columns{Results: slices.Repeat([]obsjson.ESValue{long, obsjson.Int(1)},
			count)})
		require.NoError(t, err)
		var notes []obsjson.Note
		data := encode(t, o, &obsjson.EncodeOptions{Format: obsjson.CBORPacked, Notes: &notes})
		require.Equal(t, isRefused, decodeWithin(data, 0) != nil)
		require.Equal(t, isRefused, notes != nil)
		if isRefused {
			require.True(t, notes[0].IsWarning())
			require.Equal(t, "Limits.MaxBytes", notes[0].Options)
			require.NoError(t, decodeWithin(data, namedLimit(t, notes[0].Message)))
		}
	}
}
