package syntax

import (
	"bytes"
	"iter"
	"math"

	"github.com/obsjson/obsjson/internal/instant"
)

// Kind is the type of a Node.
type Kind uint8

// The kinds. Time comes from CBOR tags only.
const (
	Null Kind = iota
	Bool
	Int    // an integer that a float64 holds exactly
	Float  // any number written with a fraction or an exponent, or as a CBOR float
	BigInt // an integer beyond MaxInt, as decimal text
	String
	Time
	Array
	Object
)

// MaxInt is the magnitude up to which a float64 holds every integer.
const MaxInt = 1 << 53

// tape holds parsed values. It is apart from the Parser so that a Scanner which asks for no
// node needs none.
type tape struct {
	data     []byte
	entries  []entry
	texts    [][]byte
	instants []instant.Instant
	first    [16]entry // spares a small document the growing of entries
}

// entry is one value on a tape, where a container is followed by its
// contents, and an object's keys and values alternate. It holds no pointer.
type entry struct {
	kind   Kind
	stored bool // the text is in tape.texts, not in the input
	offset uint32
	// A number's bits, a text's start and length, a container's count and end,
	// or a position in tape.texts or tape.instants.
	data uint64
}

func pair(high, low int) uint64 { return uint64(high)<<32 | uint64(low) }

func (e *entry) isContainer() bool { return e.kind == Array || e.kind == Object }

func (e *entry) high() int { return int(e.data >> 32) }
func (e *entry) low() int  { return int(uint32(e.data)) }

// Node is a parsed value. It refers to the input, but no string that it returns does.
type Node struct {
	tape  *tape
	index int
}

func (n Node) entry() *entry { return &n.tape.entries[n.index] }

// Exists reports whether n is a value and not the zero Node.
func (n Node) Exists() bool { return n.tape != nil }

// Kind returns the type of the value.
func (n Node) Kind() Kind { return n.entry().kind }

// Offset returns where the value starts in the input.
func (n Node) Offset() int { return int(n.entry().offset) }

// IsNumber reports whether the kind is Int, Float or BigInt.
func (n Node) IsNumber() bool { return n.Kind() == Int || n.Kind() == Float || n.Kind() == BigInt }

// Bool returns the value of a Bool.
func (n Node) Bool() bool { return n.entry().data != 0 }

// Float returns the value of an Int or a Float.
func (n Node) Float() float64 { return math.Float64frombits(n.entry().data) }

// Whole returns the value of a number that is an integer of at most 32 bits.
func (n Node) Whole() (int, bool) {
	if kind := n.Kind(); kind != Int && kind != Float {
		return 0, false
	}
	f := n.Float()
	if math.Abs(f) > math.MaxInt32 || f != math.Trunc(f) {
		return 0, false
	}
	return int(f), true
}

// Spelling returns a number of JSON as the input has it, with every digit. The caller must not keep or change it.
func (n Node) Spelling() []byte {
	text := n.tape.data[n.Offset():]
	return text[:len(text)-len(bytes.TrimLeft(text, "0123456789+-.eE"))]
}

// Instant returns the value of a Time.
func (n Node) Instant() instant.Instant { return n.tape.instants[n.entry().data] }

// Bytes returns the text of a String or a BigInt. The caller must not keep or change it.
func (n Node) Bytes() []byte {
	e := n.entry()
	if e.stored {
		return n.tape.texts[e.data]
	}
	return n.tape.data[e.high():][:e.low()]
}

// Text returns a copy of Bytes.
func (n Node) Text() string { return string(n.Bytes()) }

// Is reports whether n, which may be the zero Node, is the given string.
func (n Node) Is(text string) bool { return n.IsA(String) && string(n.Bytes()) == text }

// IsA reports whether n, which may be the zero Node, is of the given kind.
func (n Node) IsA(kind Kind) bool { return n.Exists() && n.Kind() == kind }

// Len returns the number of items or members, and 0 for other kinds.
func (n Node) Len() int {
	if e := n.entry(); e.isContainer() {
		return e.high()
	}
	return 0
}

// First returns the first item or key of a container that is not empty.
func (n Node) First() Node { return Node{n.tape, n.index + 1} }

// Next returns what follows n in its container: the next item, or a key's value.
func (n Node) Next() Node {
	if e := n.entry(); e.isContainer() {
		return Node{n.tape, e.low()}
	}
	return Node{n.tape, n.index + 1}
}

// Items ranges over an array.
func (n Node) Items() iter.Seq2[int, Node] {
	return func(yield func(int, Node) bool) {
		for i, count, item := 0, n.Len(), n.First(); i < count && yield(i, item); i++ {
			item = item.Next()
		}
	}
}

// Members ranges over the keys and values of an object.
func (n Node) Members() iter.Seq2[Node, Node] {
	return func(yield func(Node, Node) bool) {
		for left, key := n.Len(), n.First(); left > 0 && yield(key, key.Next()); left-- {
			key = key.Next().Next()
		}
	}
}

// Member returns the value of an object's member, or else the zero Node.
func (n Node) Member(key string) Node {
	if n.Kind() == Object {
		for name, value := range n.Members() {
			if name.Is(key) {
				return value
			}
		}
	}
	return Node{}
}

// Get is Member for a reader to which null is the same as absent. Calls can be chained, as n may be the zero Node.
func (n Node) Get(key string) Node {
	if n.Exists() {
		if value := n.Member(key); !value.IsA(Null) {
			return value
		}
	}
	return Node{}
}

// Describe names the value for a message.
func (n Node) Describe() string {
	switch n.Kind() {
	case String:
		return "the string " + Quote(n.Text())
	case Array:
		if n.Len() == 0 {
			return "an empty array"
		}
		return "an array"
	case Object:
		return "an object"
	}
	text, err := n.AppendJSON(nil)
	if err != nil {
		return "an infinity"
	}
	return Clip(string(text), 40)
}

// Mismatch is the fault of finding n where something else was expected.
func (n Node) Mismatch(expected string) *Fault {
	return Faultf(ErrInvalid, n.Offset(), "found %s, expected %s", n.Describe(), expected)
}
