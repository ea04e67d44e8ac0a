package obsjson

import (
	"unsafe"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/instant"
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
	members jsonMembers // empty

	numbers      []float64
	numbersTaken int
}

// numberRoom returns an empty slice.
func (r *spareRoom) numberRoom() []float64 { return r.numbers[r.numbersTaken:r.numbersTaken] }

// smallDocument is the size in bytes up to which the features are in the store. Any string of the document may keep
// the store alive, and must not keep large columns alive with it.
const smallDocument = 4096

// open takes memory before the first value is kept. By then an order may have shown that there is a further feature.
func (p *pass) open(hasFurther bool) {
	if p.spare.singles == nil {
		p.takeStore(hasFurther)
	}
}

// takeStore chooses a store. Beside each is its size in bytes.
func (p *pass) takeStore(hasFurther bool) {
	const message = 288 // bytes of compact JSON, with about three properties
	type usual = [len(definedFeatures)]feature
	type further = [len(definedFeatures) + 1]feature
	if len(p.Input()) > smallDocument {
		take[[4]ESValue, [0]feature, [0]jsonMember, [4]float64, [0]byte](p) // 288
		p.lists = make([]feature, 0, len(further{}))
		return
	}
	isRecalled := !hasFurther && p.memo != nil && p.memo.isHitting() // as the properties are likely to be
	switch length := p.LikelyLength(message); {
	case hasFurther && length <= message:
		take[[0]ESValue, further, [0]jsonMember, [4]float64, [152]byte](p) // 640
	case isRecalled && !p.memo.hadTexts:
		take[[0]ESValue, usual, [0]jsonMember, [9]float64, [0]byte](p) // 416
	case isRecalled:
		take[[1]ESValue, usual, [1]jsonMember, [6]float64, [88]byte](p) // 576
	case length <= message && p.memo == nil && len(p.Input()) > message && !p.hasDefinedFeature() && !p.has(roleResult):
		// It starts with texts, and is long for its objects, so an order may yet come.
		take[[1]ESValue, further, [1]jsonMember, [4]float64, [192]byte](p) // 768
	case length <= 224:
		take[[0]ESValue, usual, [0]jsonMember, [3]float64, [112]byte](p) // 480
	case length <= message:
		take[[0]ESValue, usual, [1]jsonMember, [3]float64, [168]byte](p) // 576
	case length <= 440:
		take[[2]ESValue, further, [1]jsonMember, [6]float64, [248]byte](p) // 896
	default:
		take[[2]ESValue, further, [1]jsonMember, [10]float64, [472]byte](p) // 1,152
	}
}

func take[Values, Features, Members, Numbers, Texts any](p *pass) {
	s := new(store[Values, Features, Members, Numbers, Texts])
	if p.spare.singles, p.spare.numbers = &s.singles, sliceOf[float64](&s.numbers); unsafe.Sizeof(s.values) > 0 {
		p.spare.values = sliceOf[ESValue](&s.values)
	}
	if p.lists = sliceOf[feature](&s.features)[:0]; unsafe.Sizeof(s.members) > 0 {
		p.spare.members = sliceOf[jsonMember](&s.members)[:0]
	}
	p.UseRoom(sliceOf[byte](&s.texts))
}

// sliceOf slices an array of Item, which Go cannot do where the length is part of a type parameter.
func sliceOf[Item, Array any](array *Array) []Item {
	if unsafe.Sizeof(*array) == 0 {
		return nil // there may be no room for an Item where it stands
	}
	//nolint:gosec // It is all of the array.
	return unsafe.Slice((*Item)(unsafe.Pointer(array)), unsafe.Sizeof(*array)/unsafe.Sizeof(*new(Item)))
}
