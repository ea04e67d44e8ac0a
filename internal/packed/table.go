package packed

import "math/bits"

// This file has what the writer and the reader of a coded stream must agree on: the tokens, and how the states of a
// table are dealt out to them.

const (
	mostTopBits   = 7
	mostTokens    = 256
	mostContexts  = 8
	leastTableLog = 5
	mostTableLog  = 12
	largestRoot   = 1<<16 - 1
)

// A token stands for a range of integers, as a float does: by its sign, the length of its magnitude, and the top bits
// below the leading one. The remaining bits are raw. Small integers have none, and are their own tokens.

func tokenOf(n int64, topBits uint) int {
	if uint64(n+1<<topBits) < 2<<topBits {
		return int(n)
	}
	return largeTokenOf(n, topBits)
}

func largeTokenOf(n int64, topBits uint) int {
	sign, size := int(n>>63), magnitude(n)
	raw := uint(bits.Len64(size>>topBits|1)) - 1
	return (int(raw<<topBits) + int(size>>raw)) ^ sign - sign
}

func magnitude(n int64) uint64 { return uint64(n ^ n>>63 - n>>63) }

// rangeOf returns the least magnitude of a token, and how many raw bits are added to it.
func rangeOf(token int, topBits uint) (least uint64, raw uint) {
	size := uint(max(token, -token))
	raw = max(size>>topBits, 1) - 1
	return uint64(size-raw<<topBits) << raw, raw
}

func largestToken(topBits uint) int { return (65-int(topBits))<<topBits - 1 }

// shareStates turns the root of each token's weight into its number of states, in place. It reports false if no
// token has any weight, or there are more of those than states.
func shareStates(roots []int32, states int) bool {
	var total int64
	spare, heaviest := int64(states), 0
	for i, root := range roots {
		if total += int64(root) * int64(root); root > 0 {
			spare--
		}
		if root > roots[heaviest] {
			heaviest = i
		}
	}
	if total == 0 || spare < 0 {
		return false
	}
	left := int32(states)
	for i, root := range roots {
		if root > 0 {
			roots[i] = 1 + int32(int64(root)*int64(root)*spare/total)
			left -= roots[i]
		}
	}
	roots[heaviest] += left
	return true
}

// spread gives each state its token. The step is odd, so it visits every state, and scatters those of one token.
func spread(tokenOfState []uint8, shares []int32) {
	states, state := len(tokenOfState), 0
	for token, share := range shares {
		for range share {
			tokenOfState[state], state = uint8(token), (state+states/2+states/8+3)&(states-1)
		}
	}
}

// tableFits bounds the work of building the tables by the length of the stream.
func tableFits(contexts int, tableLog uint, length int) bool {
	return int64(contexts)<<tableLog <= 32+32*int64(length)
}
