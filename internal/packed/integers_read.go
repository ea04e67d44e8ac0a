package packed

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// This file reads a stream of integers. All its arithmetic wraps around at 64 bits.

// The kinds of stream.
const (
	constantStream = iota
	fixedStream
	codedStream
	differenceStream
)

const mostDifferences = 2

// integers fills dst. An empty stream has no bytes.
func (u *Unpacker) integers(dst []int64) { u.stream(dst, 0) }

// borrowIntegers reads a stream into scratch, which the caller pops.
func (u *Unpacker) borrowIntegers(n int) []int64 {
	values := borrow(u, &u.ints, n)
	u.integers(values)
	return values
}

func (u *Unpacker) stream(dst []int64, differences int) {
	if len(dst) == 0 {
		return
	}
	switch kind := u.byte(); {
	case kind == constantStream:
		fill(dst, u.int())
	case kind == fixedStream:
		u.fixed(dst, u.int(), int64(u.uint()))
	case kind == codedStream:
		u.coded(dst, u.int(), int64(u.uint()))
	case kind == differenceStream && differences < mostDifferences:
		lag := u.count("a lag", 1, math.MaxInt32)
		dst[0] = u.int()
		u.stream(dst[1:], differences+1)
		accumulate(dst, lag)
	default:
		failf("found the kind %d, which a stream of integers cannot have here", kind)
	}
}

func fill[T any](dst []T, value T) {
	for i := range dst {
		dst[i] = value
	}
}

// accumulate adds to each item the one lag places before it, or where there is none, the one just before.
func accumulate(values []int64, lag int) {
	if lag == 1 || lag > len(values) {
		lag = len(values)
	}
	var sum int64
	for i, difference := range values[:lag] {
		sum += difference
		values[i] = sum
	}
	later := values[lag:]
	for i := range later {
		later[i] += values[i]
	}
}

func (u *Unpacker) fixed(dst []int64, offset, divisor int64) {
	r := u.bits()
	width := uint(r.get(6)) + 1
	for i := range dst {
		dst[i] = offset + divisor*int64(r.get(width))
	}
	u.bytes(r.finish())
}

// transition is what a state says: from its lowest byte up, 63 less the number of bits to read, the position of
// its token, and in two bytes the state to which those bits are added. States are numbered across the contexts,
// so that a change of context costs no time.
type transition uint32

// alphabet is what each token of a stream stands for: base + step × its raw bits.
type alphabet struct {
	size         int
	bases, steps [mostTokens]int64
	raws         [mostTokens]uint8
	masks        [mostTokens]uint64
	mostRaw      uint
}

func (u *Unpacker) coded(dst []int64, offset, divisor int64) {
	rawLength := u.uint()
	raw := u.bits()
	u.bytes(rawLength)
	r, a := bitReader{raw.data, 8 * rawLength}, &u.alphabet
	a.read(&r, offset, divisor)
	tableLog := u.readTables(&r, a.size, len(dst))
	state := uint16(r.get(tableLog))
	if a.mostRaw <= windowBits/batch {
		dst, state = u.batches(&r, &raw, dst, state)
	}
	for i := range dst {
		t := u.table[state]
		state = uint16(t>>16) + uint16(r.get(t.width()))
		dst[i] = a.bases[t.token()] + a.steps[t.token()]*int64(raw.get(uint(a.raws[t.token()])))
	}
	if state%(1<<tableLog) != 0 || raw.finish() != rawLength {
		failf("found a coded stream that does not end in the state 0, or with the last of its raw bits")
	}
	u.bytes(r.finish() - rawLength)
}

func (a *alphabet) read(r *bitReader, offset, divisor int64) {
	topBits := uint(r.get(3))
	a.size, a.mostRaw = int(r.get(8))+1, 0
	token := r.signedGamma()
	for i := range a.size {
		if i > 0 {
			token += int64(r.gamma()) + 1
		}
		least, raw := rangeOf(within("a token", token, -largestToken(topBits), largestToken(topBits)), topBits)
		if a.steps[i] = divisor; token < 0 {
			a.steps[i] = -divisor
		}
		a.bases[i], a.raws[i], a.mostRaw = offset+a.steps[i]*int64(least), uint8(raw), max(a.mostRaw, raw)
		a.masks[i] = 1<<raw - 1
	}
}

// readTables fills u.table, and returns how many bits a state has.
func (u *Unpacker) readTables(r *bitReader, tokens, length int) uint {
	tableLog, contexts := uint(r.get(3))+leastTableLog, int(r.get(3))+1
	if !tableFits(contexts, tableLog, length) {
		failf("found %d tables of %d states, too many for %d integers", contexts, 1<<tableLog, length)
	}
	states := 1 << tableLog
	var fixed [mostTokens]transition // what does not depend on the state
	for token, context := 0, 0; token < tokens; token++ {
		if contexts > 1 && r.get(1) == 1 {
			context = within("a context", int64(r.get(3)), 0, contexts-1)
		}
		fixed[token] = transition((context-1)*states)<<16 | transition(token)<<8
	}
	var shares [mostTokens]int32
	var tokenOfState [1 << mostTableLog]uint8
	for context := range contexts {
		var root int64
		for token := range tokens {
			root += r.signedGamma()
			shares[token] = int32(within("the root of a weight", root, 0, largestRoot))
		}
		if !shareStates(shares[:tokens], states) {
			failf("found a table without tokens, or with more than its %d states", states)
		}
		spread(tokenOfState[:states], shares[:tokens])
		table := u.table[context*states:][:states]
		for state, token := range tokenOfState[:states] {
			rank := uint32(shares[token])
			shares[token]++
			width := (uint32(tableLog) + 1 - uint32(bits.Len32(rank))) & 15
			table[state] = fixed[token] + transition(rank<<width<<16|(63-width))
		}
	}
	return tableLog
}

// batch is how many items are read from one window of state bits and one of raw bits.
const batch = windowBits / mostTableLog

// batches reads items for as long as the windows lie within the data, and returns those that are left. Each state
// depends on the one before, so the processor reads the raw bits while it waits for that, in next to no time.
func (u *Unpacker) batches(r, raw *bitReader, dst []int64, state uint16) ([]int64, uint16) {
	data, position, rawPosition := r.data, r.position, raw.position
	for ; len(dst) >= batch && max(position, rawPosition)/8+8 <= uint64(len(data)); dst = dst[batch:] {
		ahead := binary.BigEndian.Uint64(data[position/8:]) << (position % 8) >> 1
		a := u.table[state]
		state, ahead = a.next(ahead)
		b := u.table[state]
		state, ahead = b.next(ahead)
		c := u.table[state]
		state, ahead = c.next(ahead)
		d := u.table[state]
		state, _ = d.next(ahead)
		position += uint64(uint8(batch*63 - a - b - c - d))

		ahead = binary.BigEndian.Uint64(data[rawPosition/8:]) << (rawPosition % 8)
		var width, sum uint64
		dst[0], ahead, sum = u.alphabet.item(a, ahead)
		dst[1], ahead, width = u.alphabet.item(b, ahead)
		sum += width
		dst[2], ahead, width = u.alphabet.item(c, ahead)
		sum += width
		dst[3], _, width = u.alphabet.item(d, ahead)
		rawPosition += sum + width
	}
	r.position, raw.position = position, rawPosition
	return dst, state
}

func (t transition) token() uint8 { return uint8(t >> 8) }

func (t transition) width() uint { return uint(^t & 63) }

// next takes its bits from a window that starts with a spare zero, and returns the rest of that.
func (t transition) next(ahead uint64) (state uint16, rest uint64) {
	return uint16(t>>16) + uint16(ahead>>(t&63)), ahead << t.width() & math.MaxInt64
}

// item takes a token's raw bits from a window, and returns the rest of that and how many they were.
func (a *alphabet) item(t transition, ahead uint64) (item int64, rest, width uint64) {
	token := t.token()
	width = uint64(a.raws[token])
	rest = bits.RotateLeft64(ahead, int(width))
	return a.bases[token] + a.steps[token]*int64(rest&a.masks[token]), rest, width
}
