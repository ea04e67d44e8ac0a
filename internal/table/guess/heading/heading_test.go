package heading

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAForeignHeaderIsTakenApart(t *testing.T) {
	for header, want := range map[string][2]string{
		"temp [°C]": {"temp", "°C"}, "Temp, °C (SN: 442)": {"Temp", "°C"}, "雨（mm）": {"雨", "mm"},
		"rain":   {"rain", "stated"},
		"T (2m)": {"T (2m)", "stated"},
	} {
		h := Parse(header)
		h.Refine("stated")
		require.Equal(t, want, [2]string{h.Title, h.Unit})
	}
}

func TestPlacesRank(t *testing.T) {
	last := 100
	for _, header := range []string{"station_name", "station", "location", "station_id", "distance_to_station"} {
		rank := Parse(header).PlaceRank()
		require.Less(t, rank, last, header)
		last = rank
	}
	require.Zero(t, last+Parse("Pressure at station (hPa)").PlaceRank())
}

func TestAWriterLearnsWhichHeadersReadBack(t *testing.T) {
	for title, want := range map[string]bool{"temp": true, "tag-id": false, "lat": false, "t (C)": false} {
		_, readsBack := OfProperty(title, "")
		require.Equal(t, want, readsBack, title)
	}
}
