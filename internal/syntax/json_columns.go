package syntax

import (
	"bytes"
	"math"
	"strconv"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/instant"
)

// flatArray finds the array at data[i:], supposing that it holds no other. It returns the
// input up to and including the closing bracket, and the number of items; or nil and 0.
func flatArray(data []byte, i int) (through []byte, count int) {
	if i >= len(data) || data[i] != '[' {
		return nil, 0
	}
	length := bytes.IndexByte(data[i:], ']')
	if length < 0 {
		return nil, 0
	}
	return data[:i+length+1], bytes.Count(data[i:i+length], []byte{','}) + 1
}

// after returns the position after the punctuation c at i, white space aside, or -1.
func after(data []byte, i int, c byte) int {
	for ; uint(i) < uint(len(data)); i++ {
		if data[i] == c {
			return i + 1
		}
		if !isSpace(data[i]) {
			break
		}
	}
	return -1
}

// separator returns what follows item k of count.
func separator(k, count int) byte {
	if k == count-1 {
		return ']'
	}
	return ','
}

// jsonNumbers fills room with the items from data[i:] on, as far as they are numbers or
// null. It returns how many it read, and where the last of them ends.
func jsonNumbers(room []float64, data []byte, i, maxDigits int) (count, end int) {
	end, i = i, spaceEnd(data, i)
	gap := gap{text: ',', mask: 0xff, width: 1}
	for k := range room {
		f, next := ScanNumber(data, i)
		if next < 0 || loadWord(data, next)&gap.mask != gap.text {
			// Only the usual gap shows that no exponent follows.
			if next < 0 || next < len(data) && data[next]|0x20 == 'e' {
				f, next = scanUnusualNumber(data, spaceEnd(data, i), maxDigits)
			}
			if next < 0 {
				return k, end
			}
			if i = after(data, next, ','); i < 0 {
				room[k] = f
				return k + 1, next
			}
			i = spaceEnd(data, i)
			gap.learn(data, next, i)
			room[k], end = f, next
			continue
		}
		room[k], end, i = f, next, next+gap.width
	}
	return len(room), end
}

// gap is the comma and the white space between two items, which is mostly the same throughout an array.
// One comparison then passes it.
type gap struct {
	text, mask uint64
	width      int
}

func (g *gap) learn(data []byte, start, end int) {
	if word := loadWord(data, start); word != 0 && end-start <= 8 {
		g.width, g.mask = end-start, ^uint64(0)>>(64-8*(end-start))
		g.text = word & g.mask
	}
}

// scanUnusualNumber reads null, or any number but an integer beyond MaxInt.
func scanUnusualNumber(data []byte, i, maxDigits int) (float64, int) {
	if bytes.HasPrefix(data[i:], []byte("null")) {
		return math.NaN(), i + 4
	}
	if f, end := ScanNumber(data, i); uint(end) < uint(len(data)) && data[end]|0x20 != 'e' {
		return f, end
	}
	if i == len(data) || data[i] != '-' && data[i]-'0' > 9 {
		return 0, -1
	}
	p := Parser{data: data, pos: i}
	if digits, isInteger, err := p.skipJSONNumber(); err != nil || isInteger || digits > maxDigits {
		return 0, -1
	}
	f, err := strconv.ParseFloat(string(data[i:p.pos]), 64)
	if err != nil {
		return 0, -1
	}
	return f, p.pos
}

func jsonKeys(data []byte, i int) ([]uint32, int) {
	data, count := flatArray(data, i)
	keys := make([]uint32, count)
	i++
	for k := 0; k < count; {
		word := loadWord(data, i)
		if word&0xff00ff00ff00ff00 == 0x2c002c002c002c00 && nonDigits(word)&0x0080008000800080 == 0 {
			// Four keys of one digit: most of a feature with few values.
			four := keys[k : k+4]
			four[0], four[1] = uint32(word&15), uint32(word>>16&15)
			four[2], four[3] = uint32(word>>32&15), uint32(word>>48&15)
			i, k = i+8, k+4
			continue
		}
		var end int
		if keys[k], end = scanKey(data, i, separator(k, count)); end < 0 {
			return nil, -1
		}
		// A slow feature repeats its key, text and all.
		key, mask, width := keys[k], uint64(1)<<(8*(end-i))-1, end-i
		i, k = end, k+1
		for width <= 8 && k < count && (loadWord(data, i)^word)&mask == 0 && word != 0 {
			keys[k], i, k = key, i+width, k+1
		}
	}
	return keys, i
}

// scanKey reads a key of up to nine digits and the punctuation after it.
func scanKey(data []byte, i int, punctuation byte) (key uint32, end int) {
	start := spaceEnd(data, i)
	for i = start; data[i]-'0' <= 9; i++ {
		key = key*10 + uint32(data[i]-'0')
	}
	if digits := i - start; digits != 1 && (digits == 0 || digits > 9 || data[start] == '0') {
		return 0, -1
	}
	return key, after(data, i, punctuation)
}

// shortestInstant is the length of a date.
const shortestInstant = 10

func jsonInstants(room []instant.Instant, data []byte, i int) ([]instant.Instant, int) {
	data, count := flatArray(data, i)
	if count*shortestInstant > len(data)-i {
		return nil, -1
	}
	instants := within(room, count)[:count]
	i++
	var run instant.Run
	length := 0
	for k := range instants {
		if i = after(data, i, '"'); i < 0 {
			return nil, -1
		}
		// An instant is nearly always as long as the one before it.
		if length == 0 || i+length >= len(data) || data[i+length] != '"' {
			if length = bytes.IndexByte(data[i:], '"'); length < 0 {
				return nil, -1
			}
		}
		at, match := run.Parse(data[i : i+length])
		if i = after(data, i+length+1, separator(k, count)); i < 0 || match != instant.Exact {
			return nil, -1
		}
		instants[k] = at
	}
	return instants, i
}

func jsonPoints(room []orb.Point, data []byte, i int) ([]orb.Point, int) {
	if i = after(data, i, '['); after(data, i, '[') < 0 {
		return nil, -1
	}
	// Points hold no quote, so the next one ends the stretch whose brackets are worth counting.
	stretch := data[i:]
	if quote := bytes.IndexByte(stretch, '"'); quote >= 0 {
		stretch = stretch[:quote]
	}
	points := within(room, min(bytes.Count(stretch, []byte{'['}), len(stretch)/len("[0,0]")))
	for {
		lon, lat, end := scanLonLat(data, i)
		if i = after(data, end, ']'); i < 0 || !inRange(lon, lat) {
			return nil, -1
		}
		points = points[:len(points)+1] // each has a bracket, and those were counted
		points[len(points)-1][0], points[len(points)-1][1] = lon, lat
		next := after(data, i, ',')
		if next < 0 {
			return points, after(data, i, ']')
		}
		i = next
	}
}

// scanLonLat reads a position up to the end of its latitude.
func scanLonLat(data []byte, i int) (lon, lat float64, end int) {
	if i = after(data, i, '['); i >= 0 {
		lon, i = ScanNumber(data, spaceEnd(data, i))
	}
	if i = after(data, i, ','); i >= 0 {
		lat, i = ScanNumber(data, spaceEnd(data, i))
	}
	return lon, lat, i
}
