package syntax

import (
	"encoding/binary"
	"math"

	"github.com/obsjson/obsjson/internal/instant"
)

// This file has the loops of scanner_runs.go for CBOR, as json_columns.go has them for JSON.

// scanHead reads a head with a definite argument at data[i:], or returns an end of -1.
func scanHead(data []byte, i int) (h head, end int) {
	if uint(i) >= uint(len(data)) || data[i]&31 > 27 {
		return h, -1
	}
	if end = i + headSize(data[i]); end > len(data) {
		return h, -1
	}
	return decodeHead(data[i:end]), end
}

// cborNumber reads a number or null. It divides an integer by scale.
func cborNumber(data []byte, i int, scale float64) (float64, int) {
	switch h, end := scanHead(data, i); {
	case end < 0:
	case h.major() <= majorNegInt && h.argument < MaxInt:
		return h.integer() / scale, end
	case h.first == cborNull:
		return math.NaN(), end
	case h.first >= cborFloat16:
		return h.float(), end
	}
	return 0, -1
}

// cborNumbers makes every NaN math.NaN(), whatever its payload.
func cborNumbers(room []float64, data []byte, i int) (count, end int) {
	for k := range room {
		if i+9 <= len(data) {
			item := data[i : i+9]
			if f := math.Float64frombits(binary.BigEndian.Uint64(item[1:])); item[0] == cborFloat64 && !math.IsNaN(f) {
				room[k], i = f, i+9
				continue
			}
			if item[0] < 24 {
				room[k], i = float64(item[0]), i+1
				continue
			}
		}
		f, next := cborNumber(data, i, 1)
		if next < 0 {
			return k, i
		}
		if math.IsNaN(f) {
			f = math.NaN()
		}
		room[k], i = f, next
	}
	return len(room), i
}

func cborKeys(room []uint32, data []byte, i int) (count, end int) {
	for k := range room {
		switch {
		case uint(i) < uint(len(data)) && data[i] < 24:
			room[k], i = uint32(data[i]), i+1
		case i+2 < len(data) && data[i] == 25:
			room[k], i = uint32(data[i+1])<<8|uint32(data[i+2]), i+3
		default:
			h, next := scanHead(data, i)
			if next < 0 || h.major() != MajorUint || h.argument > math.MaxInt32 {
				return k, i
			}
			room[k], i = uint32(h.argument), next
		}
	}
	return len(room), i
}

func cborInstants(room []instant.Instant, data []byte, i int, run *instant.Run) (count, end int) {
	for k := range room {
		at, next := cborInstant(data, i, run)
		if next < 0 {
			return k, i
		}
		room[k], i = at, next
	}
	return len(room), i
}

func cborInstant(data []byte, i int, run *instant.Run) (instant.Instant, int) {
	switch h, i := scanHead(data, i); {
	case i < 0:
	case h.major() == MajorText && h.argument <= uint64(len(data)-i):
		end := i + int(h.argument)
		if at, match := run.Parse(data[i:end]); match == instant.Exact {
			return at, end
		}
	case h.first == majorTag|tagEpoch:
		seconds, end := cborNumber(data, i, 1)
		if at, ok := instant.FromEpoch(seconds); ok {
			return at, end
		}
	}
	return instant.Instant{}, -1
}

func cborPosition(data []byte, i int, scale float64) (lon, lat, altitude float64, end int) {
	if i >= len(data) || data[i]&^1 != MajorArray|2 {
		return 0, 0, 0, -1
	}
	if both := data[i:]; len(both) > 2*9 && both[1] == cborFloat64 && both[1+9] == cborFloat64 {
		lon = math.Float64frombits(binary.BigEndian.Uint64(both[2:]))
		lat, end = math.Float64frombits(binary.BigEndian.Uint64(both[2+9:])), i+1+2*9
	} else {
		lon, end = cborNumber(data, i+1, scale)
		lat, end = cborNumber(data, end, scale)
	}
	altitude, zero := math.NaN(), (lon-lon)+(lat-lat) // which is NaN unless all are finite
	if data[i] == MajorArray|3 {
		altitude, end = cborNumber(data, end, 1)
		zero += altitude - altitude
	}
	if zero != 0 {
		end = -1
	}
	return lon, lat, altitude, end
}
