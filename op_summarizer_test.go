package obsjson_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

// outages has two stations that report each minute, but for a pause at one, and some nulls.
func outages(t *testing.T, minutes int, isNewestFirst bool) *obsjson.Observation {
	o := new(obsjson.Observation)
	places := []obsjson.ESValue{obsjson.Point(2, 48).Named("A"), obsjson.Point(5, 45).Named("B")}
	for i := range minutes {
		if isNewestFirst {
			i = minutes - 1 - i
		}
		for p, place := range places {
			result := obsjson.Float(float64(i/1000 + p))
			if i%97 == 0 {
				result = obsjson.ESValue{}
			}
			if p == 0 || i%10_000 < 9000 || i == minutes-1 {
				require.NoError(t, o.Add(obsjson.At(day(1).Add(time.Duration(i)*time.Minute), place,
					obsjson.Prop("t", "K")), result))
			}
		}
	}
	return o
}

func TestASummarizerAgreesWithSummarizeWhereverTheRowsAreCut(t *testing.T) {
	for _, o := range []*obsjson.Observation{outages(t, 20_000, false), outages(t, 150_000, false),
		outages(t, 150_000, true)} {
		want := o.Summarize(nil)
		for _, size := range []int{7001, 1 << 20} {
			chunks, err := o.Chunks(size)
			require.NoError(t, err)
			var s obsjson.Summarizer
			for _, chunk := range chunks {
				require.NoError(t, s.Add(chunk))
			}
			got := s.Summary()
			require.Equal(t, want.Times, got.Times)
			require.Equal(t, want.SplitBy, got.SplitBy)
			require.Equal(t, []any{want.Information.Results, want.Information.BBox, want.Information.TBox},
				[]any{got.Information.Results, got.Information.BBox, got.Information.TBox})
			require.Len(t, got.Series, 2)
			for i, own := range got.Series {
				whole := want.Series[i]
				require.Equal(t, []any{whole.Count, whole.Missing, whole.Min, whole.Max},
					[]any{own.Count, own.Missing, own.Min, own.Max})
				require.InDeltaSlice(t, whole.Means(5), own.Means(5), 2)
			}
		}
	}
	require.ErrorIs(t, new(obsjson.Summarizer).Add(nil), obsjson.ErrInvalid)
}
