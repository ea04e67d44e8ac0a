package syntax

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
)

// gap is the comma and the white space between two items. It is mostly the same throughout an array, and once it is
// known, one comparison passes it.
type gap struct {
	text, mask [2]uint64
	width      int
}

// widestGap is the width of the widest gap that can be known.
const widestGap = 16

// gapAt returns the gap that is data[i:next], and reports whether it can be known.
func gapAt(data []byte, i, next int) (g gap, ok bool) {
	if g.width = next - i; g.width > widestGap || len(data)-i < widestGap {
		return g, false
	}
	g.mask = [2]uint64{1<<(8*g.width) - 1, 1<<(8*max(g.width-8, 0)) - 1}
	g.text = [2]uint64{wordAt(data, i) & g.mask[0], wordAt(data, i+8) & g.mask[1]}
	return g, true
}

func (g *gap) starts(data *[widestGap]byte) bool {
	return binary.LittleEndian.Uint64(data[:])&g.mask[0] == g.text[0] &&
		(g.width <= 8 || binary.LittleEndian.Uint64(data[8:])&g.mask[1] == g.text[1])
}

// fewItems is as many as are not worth learning a gap for.
const fewItems = 16

func (p *Parser) jsonNumbers(room []float64) (count, end int) {
	data, i := p.data, p.pos
	for end = i; count < len(room) && i >= 0; {
		f, next := ScanNumber(data, i)
		if next < 0 || next-i > p.Limits.MaxDigits {
			if f, next = math.NaN(), p.nullEnd(i); next < 0 {
				break
			}
		}
		room[count], count, end, i = f, count+1, next, nextItem(data, next)
		if len(room)-count < fewItems || i < 0 {
			continue
		}
		if gap, ok := gapAt(data, end, i); ok {
			if more, last := evenNumbers(room[count:], data, i, &gap, p.Limits.MaxDigits); more > 0 {
				count, end, i = count+more, last, nextItem(data, last)
			}
		}
	}
	return count, end
}

// nullEnd returns the end of a null or a bare NaN at i, or -1.
func (p *Parser) nullEnd(i int) int {
	switch rest := p.data[i:]; {
	case bytes.HasPrefix(rest, []byte("null")):
		return i + len("null")
	case bytes.HasPrefix(rest, []byte("NaN")):
		p.NaNs = append(p.NaNs[:0], i) // one is enough to tell
		return i + len("NaN")
	}
	return -1
}

// evenNumbers reads numbers and nulls for as long as a known gap follows them.
func evenNumbers(room []float64, data []byte, i int, gap *gap, maxDigits int) (count, end int) {
	for slow := 1; count < len(room); {
		run, next := shortNumbers(room[count:], data, i, gap)
		if run == 0 && maxDigits >= wordDigits {
			run, next = longNumbers(room[count:], data, i, gap)
		}
		// Each try at those two that does not pay doubles the items that go without one.
		if count, slow = count+run, min(2*slow, 1024); run >= 4 {
			slow = 1
		}
		wanted := min(slow, len(room)-count)
		run, i = anyNumbers(room[count:][:wanted], data, next, gap, maxDigits)
		if count += run; run < wanted {
			break
		}
	}
	return count, i - gap.width
}

// anyNumbers reads numbers and nulls that a known gap follows, and returns where the next item starts.
func anyNumbers(room []float64, data []byte, i int, gap *gap, maxDigits int) (count, next int) {
	for count = range room {
		f, end := ScanNumber(data, i)
		if end < 0 && len(data)-i >= 8 && uint32(wordAt(data, i)) == nullWord {
			f, end = math.NaN(), i+len("null")
		}
		if uint(end-i) > uint(maxDigits) || len(data)-end < widestGap ||
			!gap.starts((*[widestGap]byte)(data[end:end+widestGap:end+widestGap])) {
			return count, i
		}
		room[count], i = f, end+gap.width
	}
	return len(room), i
}

// shortNumbers is anyNumbers for what fits in a word and has no exponent.
// Lengths and signs are as good as random, so it takes no branch on them. And it finds each end first, so that the
// processor can start on the next number before it has finished this one.
func shortNumbers(room []float64, data []byte, i int, gap *gap) (count, next int) {
	for count = range room {
		if len(data)-i < 8+widestGap {
			return count, i
		}
		text := (*[8 + widestGap]byte)(data[i : i+8+widestGap : i+8+widestGap])
		word := binary.LittleEndian.Uint64(text[:])
		// A gap starts with a byte below the minus.
		length := beforeGap(word)
		if !gap.starts((*[widestGap]byte)(text[length:])) {
			return count, i
		}
		minus := (uint64(byte(word)^'-') - 1) >> 63
		digits := (word ^ eightZeros) >> (8 * minus)
		isMalformed := byte(digits) > 9 || digits&0xf0ff == 0
		digits <<= (64 - 8*(uint64(length)-minus)) & 63
		point := (digits + 0x76*ones | digits) & (0x80 * ones)
		switch {
		case !isMalformed && point&(point-1) == 0 && int64(point) >= 0 && (digits^('.'^'0')*ones)&(point>>7*0xff) == 0:
			whole := point<<1 - (-point >> 63) // these digits move up, over the point
			digits = joinDigits(digits ^ (digits^digits<<8)&whole)
			room[count] = withSign(float64(int64(digits))/PowersOfTen[bits.LeadingZeros64(point)/8&7], minus<<63)
		case uint32(word) == nullWord && length == len("null"):
			room[count] = math.NaN()
		default:
			return count, i
		}
		i += length + gap.width
	}
	return len(room), i
}

const (
	ones     = 0x0101010101010101
	nullWord = 'n' | 'u'<<8 | 'l'<<16 | 'l'<<24
)

// beforeGap counts the bytes of a word before one that a gap may start with, which is any below the minus.
func beforeGap(word uint64) int { return bits.TrailingZeros64((word-'-'*ones)&^word&(0x80*ones)) / 8 }

// lastBytes has, for each count, what keeps so many of the last of 24 bytes.
var lastBytes = func() (masks [32][3]uint64) {
	for count := range masks {
		for i := range masks[count] {
			masks[count][i] = math.MaxUint64 << (8 * max(24-8*i-count, 0))
		}
	}
	return masks
}()

// longNumbers is shortNumbers for numbers of up to 19 digits, with a point after at most seven.
func longNumbers(room []float64, data []byte, i int, gap *gap) (count, next int) {
	const reach = 24 // the decimals are read from their end, and so from before the number
	for count = range room {
		if i < reach || len(data)-i < reach+widestGap {
			return count, i
		}
		text := (*[2*reach + widestGap]byte)(data[i-reach : i+reach+widestGap : i+reach+widestGap])
		word := wordAt(text[:], reach)
		first, second, third := beforeGap(word), beforeGap(wordAt(text[:], reach+8)),
			beforeGap(wordAt(text[:], reach+16))
		length := min(first+(second+third&-(second>>3))&-(first>>3), reach)
		minus := (uint64(byte(word)^'-') - 1) >> 63
		word = wordAt(text[:], reach+int(minus))
		whole := bits.TrailingZeros64(nonDigits(word)) / 8 & 7
		decimals := length - int(minus) - whole - 1
		keep, last := &lastBytes[decimals&31], (*[reach + widestGap]byte)(text[uint(length)%32:])
		high, middle, low := (wordAt(last[:], 0)^eightZeros)&keep[0], (wordAt(last[:], 8)^eightZeros)&keep[1],
			(wordAt(last[:], 16)^eightZeros)&keep[2]
		if whole == 0 || byte(word>>(8*whole)) != '.' || word&0xf0ff == '0'<<8|'0' || decimals < 1 ||
			whole+decimals > wordDigits || !gap.starts((*[widestGap]byte)(last[reach:])) ||
			(high+0x76*ones|high|(middle+0x76*ones)|middle|(low+0x76*ones)|low)&(0x80*ones) != 0 {
			return count, i
		}
		mantissa := joinDigits(word<<((64-8*whole)&63))*wholePowersOfTen[decimals] + joinDigits(high)*1e16 +
			joinDigits(middle)*1e8 + joinDigits(low)
		f := scaled(mantissa, -decimals, 0)
		if f < 0 {
			return count, i
		}
		room[count], i = withSign(f, minus<<63), i+length+gap.width
	}
	return len(room), i
}
