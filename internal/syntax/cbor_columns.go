package syntax

import (
	"encoding/binary"
	"math"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/instant"
)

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

// scanArray reads the head of an array whose items take at least itemSize bytes each.
// It returns a count of 0 unless the input can hold them.
func scanArray(data []byte, i, itemSize int) (count, end int) {
	h, end := scanHead(data, i)
	if end < 0 || h.major() != MajorArray || h.argument > uint64((len(data)-end)/itemSize) {
		return 0, -1
	}
	return int(h.argument), end
}

// scanNumber reads a number or null. It divides an integer by scale.
func scanNumber(data []byte, i int, scale float64) (float64, int) {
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

// cborNumbers is jsonNumbers for CBOR. Every NaN becomes math.NaN(), whatever its payload.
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
		f, next := scanNumber(data, i, 1)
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

func cborKeys(data []byte, i int) ([]uint32, int) {
	count, i := scanArray(data, i, 1)
	keys := make([]uint32, count)
	for k := range keys {
		switch {
		case i < len(data) && data[i] < 24:
			keys[k], i = uint32(data[i]), i+1
		case i+2 < len(data) && data[i] == 25:
			keys[k], i = uint32(data[i+1])<<8|uint32(data[i+2]), i+3
		default:
			var h head
			if h, i = scanHead(data, i); i < 0 || h.major() != MajorUint || h.argument > math.MaxInt32 {
				return nil, -1
			}
			keys[k] = uint32(h.argument)
		}
	}
	return keys, i
}

func cborInstants(room []instant.Instant, data []byte, i int) ([]instant.Instant, int) {
	count, i := scanArray(data, i, 2)
	instants := within(room, count)[:count]
	var run instant.Run
	for k := range instants {
		if instants[k], i = scanInstant(data, i, &run); i < 0 {
			return nil, -1
		}
	}
	return instants, i
}

func scanInstant(data []byte, i int, run *instant.Run) (instant.Instant, int) {
	switch h, i := scanHead(data, i); {
	case i < 0:
	case h.major() == MajorText && h.argument <= uint64(len(data)-i):
		end := i + int(h.argument)
		if at, match := run.Parse(data[i:end]); match == instant.Exact {
			return at, end
		}
	case h.first == majorTag|tagEpoch:
		seconds, end := scanNumber(data, i, 1)
		if at, ok := instant.FromEpoch(seconds); ok {
			return at, end
		}
	}
	return instant.Instant{}, -1
}

func cborPoints(room []orb.Point, data []byte, i int, scale float64) ([]orb.Point, int) {
	count, i := scanArray(data, i, 3)
	if count > 0 && data[i] != MajorArray|2 { // one point on its own, say
		return nil, -1
	}
	points := within(room, count)[:count]
	for k := range points {
		if i >= len(data) || data[i] != MajorArray|2 {
			return nil, -1
		}
		point := &points[k]
		point[0], i = scanNumber(data, i+1, scale)
		if point[1], i = scanNumber(data, i, scale); i < 0 || !OnEarth(*point) {
			return nil, -1
		}
	}
	return points, i
}
