package obsjson

import (
	"bytes"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file takes the memory of a pass. A short message costs about as much to allocate and collect as to read, by the
// allocation and by the byte. So it takes one store for everything, of a size that suits its length. What does not fit
// is allocated by itself.

// singles has the time and the place of a document that has one of each.
type singles struct {
	instants [1]instant.Instant
	points   [1]orb.Point
}

// store has arrays of ESValue, feature, jsonMember, float64 and byte. The texts fill it up to a size that the runtime
// would round it to anyway.
type store[Values, Features, Members, Numbers, Texts any] struct {
	values   Values
	members  Members
	features Features
	texts    Texts
	numbers  Numbers
	singles
}

// spareRoom is what nothing has taken of the store yet.
type spareRoom struct {
	singles *singles
	values  []ESValue
	members jsonMembers // empty, as the next is
	numbers []float64
}

// smallDocument is the size in bytes up to which the features are in the store. Any string of the document may keep
// the store alive, and must not keep large columns alive with it.
const smallDocument = 4096

// open takes memory before the first value is kept. By then an order may have shown that there is a further feature.
func (p *pass) open(hasFurther bool) {
	if p.spare.singles == nil {
		p.takeStore(hasFurther)
	}
}

func (p *pass) takeStore(hasFurther bool) {
	type usual = [len(definedFeatures)]feature
	var texts []byte
	switch length := p.likelyLength(); {
	case len(p.Input()) > smallDocument:
		s := new(store[[4]ESValue, [0]feature, [0]jsonMember, [4]float64, [0]byte])
		p.spare, p.lists = spareRoom{&s.singles, s.values[:], nil, s.numbers[:0]}, make([]feature, 0, 4)
	case hasFurther:
		s := new(store[[4]ESValue, [4]feature, [0]jsonMember, [6]float64, [168]byte])
		p.spare, p.lists, texts = spareRoom{&s.singles, s.values[:], nil, s.numbers[:0]}, s.features[:0], s.texts[:]
	case p.memo != nil && p.memo.isHitting():
		s := new(store[[0]ESValue, usual, [0]jsonMember, [9]float64, [0]byte])
		p.spare.singles, p.spare.numbers, p.lists = &s.singles, s.numbers[:0], s.features[:0]
	case length <= 224:
		s := new(store[[3]ESValue, usual, [0]jsonMember, [3]float64, [96]byte])
		p.spare.singles, p.spare.values, p.spare.numbers = &s.singles, s.values[:], s.numbers[:0]
		p.lists, texts = s.features[:0], s.texts[:]
	case length <= 256:
		s := new(store[[3]ESValue, usual, [1]jsonMember, [3]float64, [128]byte])
		p.spare = spareRoom{&s.singles, s.values[:], s.members[:0], s.numbers[:0]}
		p.lists, texts = s.features[:0], s.texts[:]
	case length <= 352:
		s := new(store[[4]ESValue, usual, [0]jsonMember, [4]float64, [160]byte])
		p.spare, p.lists, texts = spareRoom{&s.singles, s.values[:], nil, s.numbers[:0]}, s.features[:0], s.texts[:]
	case length <= 520:
		s := new(store[[7]ESValue, usual, [1]jsonMember, [8]float64, [312]byte])
		p.spare = spareRoom{&s.singles, s.values[:], s.members[:0], s.numbers[:0]}
		p.lists, texts = s.features[:0], s.texts[:]
	default:
		s := new(store[[10]ESValue, usual, [1]jsonMember, [10]float64, [384]byte])
		p.spare = spareRoom{&s.singles, s.values[:], s.members[:0], s.numbers[:0]}
		p.lists, texts = s.features[:0], s.texts[:]
	}
	p.UseRoom(texts)
}

// likelyLength estimates how long the document would be as compact JSON, or less if it has few objects to its length.
func (p *pass) likelyLength() int {
	const rest, perObject = 100, 50
	own := p.Input()
	if p.memo != nil { // in a stream, the input goes on
		own = own[:min(len(own), p.memo.lastLength)]
	}
	switch {
	case p.language == syntax.CBOR:
		return len(own) + len(own)/4
	case len(own) <= 352 || len(own) > smallDocument:
		return len(own)
	}
	return min(len(own), rest+perObject*bytes.Count(own, []byte{'{'}))
}
