package packed

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"sync"
)

// This file writes a coded stream. Each integer becomes a token, which stands for a range (table.go), and raw bits for
// its place in that range. The tokens are entropy-coded. The token before each picks the table that codes it, and that
// choice is its context: after a large step in a series, say, another large one is likely.

// finestTokens is how many tokens there are of each sign, with the most top bits.
const finestTokens = (65 - mostTopBits) << mostTopBits

// mostGroups is how many runs of tokens are weighed as contexts, before they are merged.
const mostGroups = 16

// coder is the scratch for a coded stream.
type coder struct {
	counts [2 * finestTokens]int32 // by token, from the middle; all zero between streams
	used   []tally

	tokens    []int // the alphabet
	rawBits   [mostTokens]uint8
	positions []uint8 // in the alphabet, of each item's token
	// The context that follows each token, and how often each token comes in each context.
	contextAfter [mostTokens]uint8
	histograms   [mostGroups][mostTokens]int32

	steps  [mostContexts][mostTokens]step
	states [1 << 16]uint16 // so that any uint16 is within it
	words  []uint32
	raw    []byte
}

// tally is a token and how often it comes.
type tally struct{ token, count int32 }

// step holds the two constants for writing one token in one context:
//
//	width = (state + bias) >> 16          the lowest width bits of the state are written out
//	state = states[state>>width + start]  the state from which a reader would have come
type step struct{ bias, start uint32 }

// logOfMantissa holds log₂ of the numbers from 1 to 2, in 1/65536. NewPacker fills it, so that a program which
// packs nothing does not pay for it at start-up.
var logOfMantissa [1024]uint16

var fillLogs = sync.OnceFunc(func() {
	logs := &logOfMantissa
	for i := range logs {
		x := uint64(len(logs)+i) << 21 // with 31 bits after the point
		for range 16 {
			x = x * x >> 31
			logs[i], x = logs[i]<<1|uint16(x>>32), x>>(x>>32)
		}
	}
})

// weighed returns n log₂ n, as a cost. With it, the bits that an ideal code takes for N tokens, of which each kind
// comes c times, are weighed(N) - Σ weighed(c). For the counts 2, 1 and 1, that is 4×2 - 2×1 - 0 - 0 = 6 bits.
func weighed(n int32) cost {
	length := bits.Len32(uint32(n) | 1)
	log := cost(length-1)<<16 + cost(logOfMantissa[uint32(n)<<((32-length)&31)>>21%1024])
	return cost(n) * log >> 6
}

// tally counts the tokens of some values into c.used, in no order.
func (c *coder) tally(values []int64, topBits uint) {
	c.used = c.used[:0]
	for _, v := range values {
		token := tokenOf(v, topBits)
		if c.counts[finestTokens+token]++; c.counts[finestTokens+token] == 1 {
			c.used = append(c.used, tally{token: int32(token)})
		}
	}
	for i := range c.used {
		count := &c.counts[finestTokens+c.used[i].token]
		c.used[i].count, *count = *count, 0
	}
}

// eachToken is about what a token costs in the tables.
const eachToken = 7 * bit

// estimate returns what a stream of n items is likely to cost, from a sample that it uses up.
func (c *coder) estimate(sample []int64, n int) cost {
	const topBits, header = 3, 32 * bit
	s := centred(sample)
	if s.least == s.most {
		return 0
	}
	c.tally(sample, topBits)
	body := weighed(int32(len(sample)))
	for _, t := range c.used {
		_, raw := rangeOf(int(t.token), topBits)
		body += cost(t.count)*cost(raw)*bit - weighed(t.count)
	}
	if len(sample) < n {
		body += cost(len(c.used)) * bit * 3 / 4 // a sample shows less entropy than there is
	}
	return min(body/cost(len(sample))*cost(n)+cost(len(c.used))*eachToken+header, s.fixedCost(n)+header/2)
}

// append writes a coded stream from its raw bits on.
func (c *coder) append(dst []byte, values []int64) []byte {
	c.tally(values, mostTopBits)
	slices.SortFunc(c.used, func(a, b tally) int { return int(a.token - b.token) })
	topBits := c.chooseTopBits(len(values))
	mostRaw := c.listTokens(values, topBits)
	contexts := c.chooseContexts()

	if c.raw = c.raw[:0]; mostRaw > 0 {
		c.raw = c.appendRawBits(c.raw, values)
	}
	w := bitWriter{out: append(binary.AppendUvarint(dst, uint64(len(c.raw))), c.raw...)}
	w.put(uint64(topBits), 3)
	w.put(uint64(len(c.tokens)-1), 8)
	w.signedGamma(int64(c.tokens[0]))
	for i := 1; i < len(c.tokens); i++ {
		w.gamma(uint64(c.tokens[i] - c.tokens[i-1] - 1))
	}
	tableLog := c.writeTables(&w, contexts)
	c.writeTokens(&w, tableLog)
	return w.finish()
}

func (c *coder) appendRawBits(dst []byte, values []int64) []byte {
	w := bitWriter{out: dst}
	for i, position := range c.positions[:len(values)] {
		if raw := uint(c.rawBits[position]); raw <= 32 {
			w.put(magnitude(values[i])&(1<<(raw&63)-1), raw)
		} else {
			w.putLow(magnitude(values[i]), raw)
		}
	}
	return w.finish()
}

// coarser returns the token that covers one of the finest.
func coarser(finest int32, topBits uint) int {
	least, _ := rangeOf(int(finest), mostTopBits)
	if finest < 0 {
		least = -least
	}
	return tokenOf(int64(least), topBits)
}

// chooseTopBits picks how many bits below an integer's leading one belong to its token. With more, fewer bits stay raw,
// but there are more tokens to describe in the tables. It returns the choice that costs least in all.
func (c *coder) chooseTopBits(n int) (best uint) {
	// A long stream has several tables, and each token takes at least one of a table's states from the others.
	each := eachToken*cost(1+min(n/2048, 2)) + cost(n)*bit/4096
	least := cost(math.MaxInt64)
	for topBits := range uint(mostTopBits + 1) {
		var total cost
		tokens := 0
		for i := 0; i < len(c.used) && tokens <= mostTokens; tokens++ {
			token, count := coarser(c.used[i].token, topBits), int32(0)
			for ; i < len(c.used) && coarser(c.used[i].token, topBits) == token; i++ {
				count += c.used[i].count
			}
			_, raw := rangeOf(token, topBits)
			total += each + cost(count)*cost(raw)*bit - weighed(count)
		}
		if tokens > mostTokens {
			break
		}
		if total <= least {
			best, least = topBits, total
		}
	}
	return best
}

// listTokens sets the alphabet and the positions, and counts the tokens into the first histogram.
func (c *coder) listTokens(values []int64, topBits uint) (mostRaw uint) {
	c.tokens = c.tokens[:0]
	for _, t := range c.used {
		token := coarser(t.token, topBits)
		if len(c.tokens) == 0 || c.tokens[len(c.tokens)-1] != token {
			_, raw := rangeOf(token, topBits)
			c.rawBits[len(c.tokens)], c.histograms[0][len(c.tokens)] = uint8(raw), 0
			c.tokens, mostRaw = append(c.tokens, token), max(mostRaw, raw)
		}
		c.histograms[0][len(c.tokens)-1] += t.count
		c.counts[finestTokens+t.token] = int32(len(c.tokens) - 1)
	}
	positions := slices.Grow(c.positions[:0], len(values))[:len(values)]
	for i, v := range values {
		positions[i] = uint8(c.counts[finestTokens+tokenOf(v, mostTopBits)])
	}
	for _, t := range c.used {
		c.counts[finestTokens+t.token] = 0
	}
	c.positions = positions
	return mostRaw
}

// squareRoot is exact, and so the same on every platform.
func squareRoot(n int64) int32 { return int32(math.Sqrt(float64(n))) }

// chooseContexts cuts the alphabet into groups, counts what follows each, and merges those that are alike.
func (c *coder) chooseContexts() (contexts int) {
	clear(c.contextAfter[:])
	groups, size := min(len(c.positions)/128, mostGroups), len(c.tokens)
	if groups < 2 {
		return 1
	}
	// Each group gets an equal share of Σ √count, and not of Σ count. So rare tokens, which tell more about the next
	// one, are spread over more groups.
	var total, before int64
	for _, count := range c.histograms[0][:size] {
		total += int64(squareRoot(int64(count)))
	}
	for token, count := range c.histograms[0][:size] {
		root := int64(squareRoot(int64(count)))
		c.contextAfter[token], before = uint8((before+root/2)*int64(groups)/total), before+root
	}
	for g := range groups {
		clear(c.histograms[g][:size])
	}
	for i, token := range c.positions[1:] {
		c.histograms[c.contextAfter[c.positions[i]]%mostGroups][token]++
	}
	contexts = c.mergeGroups(groups)
	c.histograms[0][c.positions[0]]++
	return contexts
}

// mergedCost returns the cost of the tokens of two groups under one table. The second may be nil.
func (c *coder) mergedCost(a, b *[mostTokens]int32) (total cost) {
	var sum int32
	for token, count := range a[:len(c.tokens)] {
		if b != nil {
			count += b[token]
		}
		if total += bit; count > 0 {
			sum, total = sum+count, total+3*bit-weighed(count)
		}
	}
	// Describing a table takes about 1 bit for each token, or 4 if it occurs. The last term stands for the time that a
	// reader takes to build a table.
	return total + weighed(sum) + 16*bit + cost(len(c.positions))*bit/256
}

// mergeGroups merges the two groups for which one table saves most over two, again and again, for as long as that
// saves anything or there are more groups than a stream may have contexts. It returns how many are left.
func (c *coder) mergeGroups(groups int) int {
	var own [mostGroups]cost
	var gains [mostGroups][mostGroups]cost
	weigh := func(g int) {
		own[g] = c.mergedCost(&c.histograms[g], nil)
		for other := range groups {
			if other != g && own[other] > 0 {
				both := c.mergedCost(&c.histograms[g], &c.histograms[other])
				gains[g][other], gains[other][g] = own[g]+own[other]-both, own[g]+own[other]-both
			}
		}
	}
	for g := range groups {
		weigh(g)
	}
	for groups > 1 {
		kept, merged := 0, 1
		for b := range groups {
			for a := range b {
				if gains[a][b] > gains[kept][merged] {
					kept, merged = a, b
				}
			}
		}
		if gains[kept][merged] < 0 && groups <= mostContexts {
			break
		}
		// The last group takes the place of the one that goes.
		groups--
		for token := range c.tokens {
			c.histograms[kept][token] += c.histograms[merged][token]
			c.histograms[merged][token] = c.histograms[groups][token]
			if int(c.contextAfter[token]) == merged {
				c.contextAfter[token] = uint8(kept)
			} else if int(c.contextAfter[token]) == groups {
				c.contextAfter[token] = uint8(merged)
			}
		}
		own[merged] = own[groups]
		for g := range groups {
			gains[merged][g], gains[g][merged] = gains[groups][g], gains[groups][g]
		}
		weigh(kept)
	}
	return groups
}

// writeTables also prepares the steps and the states. It returns how many bits a state has.
func (c *coder) writeTables(w *bitWriter, contexts int) uint {
	size, each := len(c.tokens), uint(len(c.positions)/contexts)
	// A larger table is more exact, but takes longer to build, and may not fit the processor's nearest cache.
	tableLog := uint(max(min(bits.Len(each/3), 10+min(bits.Len(each>>14), 2)), bits.Len(uint(2*size-1)), leastTableLog))
	w.put(uint64(tableLog-leastTableLog), 3)
	w.put(uint64(contexts-1), 3)
	for token, context := 0, uint8(0); token < size && contexts > 1; token++ {
		if c.contextAfter[token] == context {
			w.put(0, 1)
		} else {
			context = c.contextAfter[token]
			w.put(1<<3|uint64(context), 4)
		}
	}
	for context := range contexts {
		roots, last := c.histograms[context][:size], int32(0)
		for token, count := range roots {
			if count > 0 { // a finer root would cost more than it saves
				roots[token] = (squareRoot(max(2*int64(count)/int64(1+each>>14), 1)) + 1) / 2
			}
			w.signedGamma(int64(roots[token] - last))
			last = roots[token]
		}
		shareStates(roots, 1<<tableLog)
		c.prepare(context, roots, tableLog)
	}
	return tableLog
}

// prepare lists the states of each token of a context in ascending order.
func (c *coder) prepare(context int, shares []int32, tableLog uint) {
	var tokenOfState [1 << mostTableLog]uint8
	var next [mostTokens]int32
	states := int32(1) << tableLog
	spread(tokenOfState[:states], shares)
	start := int32(context) * states
	for token, share := range shares {
		widest := int32(tableLog) + 1 - int32(bits.Len32(uint32(share)))
		c.steps[context][token] = step{bias: uint32(widest<<16 - share<<widest), start: uint32(start - share)}
		next[token], start = start, start+share
	}
	for state, token := range tokenOfState[:states] {
		c.states[next[token]] = uint16(states) + uint16(state)
		next[token]++
	}
}

// writeTokens goes from the last token to the first, as a reader undoes its steps. Here a state counts from the
// number of states, and not from 0.
func (c *coder) writeTokens(w *bitWriter, tableLog uint) {
	positions, words, state := c.positions, c.words[:0], uint32(1)<<tableLog
	var pending uint64 // each token's bits go before those of the next
	var count uint32
	for i := len(positions) - 1; i >= 0; i-- {
		var context uint8
		if i > 0 {
			context = c.contextAfter[positions[i-1]]
		}
		s := c.steps[context%mostContexts][positions[i]]
		width := (state + s.bias) >> 16
		kept := state >> (width & 31)
		pending, count = pending|uint64(state-kept<<(width&31))<<(count&63), count+width
		if state = uint32(c.states[uint16(kept+s.start)]); count >= 32 {
			words, pending, count = append(words, uint32(pending)), pending>>32, count-32
		}
	}
	w.put(uint64(state-1<<tableLog), tableLog)
	w.put(pending, uint(count))
	for _, word := range slices.Backward(words) {
		w.put(uint64(word), 32)
	}
	c.words = words
}
