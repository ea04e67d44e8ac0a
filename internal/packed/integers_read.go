package packed

import (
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
	case kind == fixedStream || kind == codedStream:
		offset, divisor := u.int(), int64(u.uint())
		r := bitReader{data: u.data}
		if kind == fixedStream {
			r.fixed(dst, offset, divisor)
		} else {
			u.coded(&r, dst, offset, divisor)
		}
		u.bytes(r.finish())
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

func (r *bitReader) fixed(dst []int64, offset, divisor int64) {
	width := uint(r.get(6)) + 1
	for i := range dst {
		dst[i] = offset + divisor*int64(r.get(width))
	}
}

// transition is what a state says: from its lowest byte up, how many bits to read, the position of its token, and in
// two bytes the state to which those bits are added. States are numbered across the contexts, so that a change of
// context costs no time.
type transition uint32

// alphabet is what each token of a stream stands for: base + step × its raw bits.
type alphabet struct {
	size         int
	bases, steps [mostTokens]int64
	raws         [mostTokens]uint8
	mostRaw      uint
}

func (u *Unpacker) coded(r *bitReader, dst []int64, offset, divisor int64) {
	var a alphabet
	a.read(r, offset, divisor)
	tableLog := u.readTables(r, a.size, len(dst))
	state := uint32(r.get(tableLog))
	if a.mostRaw == 0 {
		state = u.tokens(r, dst, state, &a.bases)
	} else {
		state = u.tokens(r, dst, state, &positions)
		a.addRawBits(r, dst)
	}
	if state %= 1 << tableLog; state != 0 {
		failf("found the state %d after the last token, expected 0", state)
	}
}

var positions = func() (each [mostTokens]int64) {
	for i := range each {
		each[i] = int64(i)
	}
	return each
}()

func (a *alphabet) read(r *bitReader, offset, divisor int64) {
	topBits := uint(r.get(3))
	a.size = int(r.get(8)) + 1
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
			table[state] = fixed[token] + transition(rank<<width<<16|width)
		}
	}
	return tableLog
}

// tokens decodes one for each item, and sets the item to what its position has among the values. It returns the last
// state.
func (u *Unpacker) tokens(r *bitReader, dst []int64, state uint32, values *[mostTokens]int64) uint32 {
	const batch = windowBits / mostTableLog
	table, data, position := &u.table, r.data, r.position
	for ; len(dst) >= batch; dst = dst[batch:] {
		// The steps are written out, as a loop would cost a third more.
		ahead := window(data, position)
		a := table[state%uint32(len(table))]
		state, ahead = a.next(ahead)
		b := table[state%uint32(len(table))]
		state, ahead = b.next(ahead)
		c := table[state%uint32(len(table))]
		state, ahead = c.next(ahead)
		d := table[state%uint32(len(table))]
		state, _ = d.next(ahead)
		position += uint64(uint8(a + b + c + d))
		dst[0], dst[1], dst[2], dst[3] = values[a.token()], values[b.token()], values[c.token()], values[d.token()]
	}
	for i := range dst {
		t := table[state%uint32(len(table))]
		state, _ = t.next(window(data, position))
		dst[i], position = values[t.token()], position+uint64(uint8(t))
	}
	r.position = position
	return state
}

func (t transition) token() uint8 { return uint8(t >> 8) }

// next takes its bits from a window, and returns the rest of that.
func (t transition) next(ahead uint64) (state uint32, rest uint64) {
	return uint32(t>>16) + uint32(ahead>>1>>(^t&63)), ahead << (t & 63)
}

// addRawBits replaces the position of each token with its integer.
func (a *alphabet) addRawBits(r *bitReader, dst []int64) {
	if a.mostRaw > windowBits {
		for i, token := range dst {
			dst[i] = a.bases[token] + a.steps[token]*int64(r.get(uint(a.raws[token])))
		}
		return
	}
	data, position := r.data, r.position
	for i := range dst {
		token := uint8(dst[i])
		raw := uint64(a.raws[token])
		dst[i] = a.bases[token] + a.steps[token]*int64(window(data, position)>>1>>(^raw&63))
		position += raw
	}
	r.position = position
}
