package syntax

import (
	"bytes"
	"math/bits"

	"github.com/obsjson/obsjson/internal/instant"
)

// This file has the loops of scanner_runs.go for JSON. Each fills room with the items from data[i:] on, as far as
// they have its shape, and returns how many it read and where the last of them ends. A function for one item returns
// an end of -1 where it declines.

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

// nextItem returns where the item starts that follows the one that ends at i, or -1 if no comma does.
func nextItem(data []byte, i int) int {
	if i = after(data, i, ','); byteAt(data, i) == '\n' {
		i = indentEnd(data, i+1)
	}
	return spaceEnd(data, i)
}

// indentEnd passes over spaces a word at a time. It may leave some near the end of the input.
func indentEnd(data []byte, i int) int {
	for i >= 0 && i <= len(data)-8 {
		if others := wordAt(data, i) ^ ' '*ones; others != 0 {
			return i + bits.TrailingZeros64(others)/8
		}
		i += 8
	}
	return i
}

// jsonNumber is ScanNumber within a limit.
func jsonNumber(data []byte, i, maxDigits int) (float64, int) {
	f, end := ScanNumber(data, i)
	if end-i > maxDigits {
		return 0, -1
	}
	return f, end
}

func jsonKeys(room []uint32, data []byte, i int) (count, end int) {
	for end = i; count < len(room) && i >= 0; {
		start, key := i, uint32(0)
		for ; uint(i) < uint(len(data)) && data[i]-'0' <= 9; i++ {
			key = key*10 + uint32(data[i]-'0')
		}
		digits := i - start
		if digits != 1 && (digits == 0 || digits > 9 || data[start] == '0') ||
			i < len(data) && (data[i] == '.' || data[i]|0x20 == 'e') {
			break
		}
		room[count], count, end, i = key, count+1, i, nextItem(data, i)
		if stride := i - start; i >= 0 && stride <= 2*8 && digits <= 8 && len(room)-count >= fewItems {
			if more := keysLike(room[count:], data, start, digits, stride); more > 0 {
				count, end = count+more, end+more*stride
				i = nextItem(data, end)
			}
		}
	}
	return count, end
}

// keysLike reads the keys after the one at data[i:], for as long as they have its digits and its gap, which are stride
// bytes together. Where each starts is then known before the one before it has been read.
func keysLike(room []uint32, data []byte, i, digits, stride int) int {
	room = room[:max(0, min(len(room), (len(data)-i-16)/stride))]
	if len(room) == 0 {
		return 0
	}
	// After an exclusive or with the pattern, a digit is below 10 and the gap is 0. The slack takes any byte that is
	// more than that to its top bit.
	inKey, inLow, inHigh := uint64(1)<<(8*digits)-1, uint64(1)<<(8*stride)-1, uint64(1)<<(8*max(stride-8, 0))-1
	pattern, high := wordAt(data, i)&^inKey|eightZeros&inKey, wordAt(data, i+8)&inHigh
	slack, tops := 0x7676767676767676&inKey|0x7f7f7f7f7f7f7f7f&^inKey, 0x8080808080808080&inLow
	count := 0
	if digits == 1 && stride <= 4 { // two keys to a word, as in most of a feature with few values
		second := 8 * stride & 63
		pattern, slack, tops := pattern&inLow|pattern<<second, slack&inLow|slack<<second, tops|tops<<second
		for ; len(room)-count >= 4; count, i = count+4, i+4*stride {
			a, b := wordAt(data, i+stride)^pattern, wordAt(data, i+3*stride)^pattern
			if (a+slack|a|(b+slack)|b)&tops != 0 {
				break
			}
			four := (*[4]uint32)(room[count : count+4 : count+4])
			four[0], four[1] = uint32(byte(a)), uint32(byte(a>>second))
			four[2], four[3] = uint32(byte(b)), uint32(byte(b>>second))
		}
		return count
	}
	unused, least := (64-8*digits)&63, uint32(wholePowersOfTen[(digits-1)&7])&^1 // a smaller key has a leading zero
	previous := (wordAt(data, i) ^ pattern) & inLow
	key := uint32(joinDigits(previous << unused))
	for count = range room {
		i += stride
		if word := (wordAt(data, i) ^ pattern) & inLow; word != previous { // a slow feature repeats its key
			if previous, key = word, uint32(joinDigits(word<<unused)); (word+slack|word)&tops != 0 || key < least {
				return count
			}
		}
		if stride > 8 && wordAt(data, i+8)&inHigh != high {
			return count
		}
		room[count] = key
	}
	return len(room)
}

const usualInstant = len("2006-01-02T15:04:05Z")

func jsonInstants(room []instant.Instant, data []byte, i int, run *instant.Run) (count, end int) {
	length := usualInstant
	for end = i; i >= 0; i = nextItem(data, end) {
		at, next := jsonInstant(data, i, length, run)
		if next < 0 {
			break
		}
		if room[count], count, length, end = at, count+1, next-i-len(`""`), next; count == len(room) {
			break
		}
	}
	return count, end
}

// jsonInstant takes a guess at the length, as an instant is nearly always as long as the one before it.
func jsonInstant(data []byte, i, length int, run *instant.Run) (instant.Instant, int) {
	if uint(i) >= uint(len(data)) || data[i] != '"' {
		return instant.Instant{}, -1
	}
	text := data[i+1:]
	if length >= len(text) || text[length] != '"' {
		length = max(bytes.IndexByte(text, '"'), 0)
	}
	at, match := run.Parse(text[:length])
	if match != instant.Exact {
		return at, -1
	}
	return at, i + length + len(`""`)
}
