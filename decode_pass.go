package obsjson

import (
	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// pass reads a document in one pass, straight into its columns. It takes every member, in any order and spelling, but
// says nothing of faults: at the first, or at a finding that is wanted, it gives up. The general reader of
// decode_members.go then starts again, and has the last word. That one also has the packed profile and the column
// layout. Whatever a pass reads, it reads as the general reader would.
type pass struct {
	syntax.Scanner
	rules valueReader // for the values that have no code of their own here
	model model
	memo  *propertyMemo // may be nil

	root         syntax.Members // its keys are numbered by their roles
	isTypeExact  bool          // it is in lower case
	hasOrder     bool          // and not null
	hasCodes     bool          // some key is an integer
	isCompact    bool          // key 0 has come
	hasListed    bool          // key 1 has come
	resultsStart syntax.Mark
	results      column
	listing      listing
	resultName   string
	id, name     string
	parameters   jsonMembers
	index        indexing

	// lists has whatever may be a feature. Where the order comes first, each is read into its final place.
	lists     []feature
	defined   [len(definedFeatures)]listPlace
	others    keyset.Few[otherName]
	otherKeys map[string]int    // their positions, once they are many
	hasOthers bool              // as members, and not only in "order" or "coupled"
	order     keyset.Few[int32] // positions in defined, or on from there in others

	// Room that nothing has taken yet.
	store   *listStore
	numbers []float64
	values  []ESValue
	isLarge bool
}

// listStore has room for the lists of a short message.
type listStore struct {
	numbers  [6]float64
	instants [1]instant.Instant
	points   [1]orb.Point
}

// store has room for its features too, and wholeStore for its properties, so that it takes one allocation.
type (
	store[Features any] struct {
		features Features
		listStore
	}
	wholeStore[Features any] struct {
		values [4]ESValue
		store[Features]
		texts [144]byte // which fills the size that the runtime rounds up to
	}
)

// smallDocument is the size in bytes up to which the features are in the store. Any string of the document may keep
// the store alive, and must not keep large columns alive with it.
const smallDocument = 4096

// open takes memory before the first value is kept. By then an order may have shown that there is a further feature.
func (p *pass) open(hasFurther bool) {
	if p.store == nil {
		p.takeStore(hasFurther)
	}
}

func (p *pass) takeStore(hasFurther bool) {
	const usual = len(definedFeatures)
	switch {
	case p.isLarge:
		s := new(wholeStore[[0]feature])
		p.store, p.lists, p.values = &s.listStore, make([]feature, 0, usual+1), s.values[:]
	case hasFurther:
		s := new(wholeStore[[usual + 1]feature])
		p.store, p.lists, p.values = &s.listStore, s.features[:0], s.values[:]
		p.UseRoom(s.texts[:])
	case p.memo != nil && p.memo.isHitting():
		s := new(store[[usual]feature])
		p.store, p.lists = &s.listStore, s.features[:0]
	default:
		s := new(wholeStore[[usual]feature])
		p.store, p.lists, p.values = &s.listStore, s.features[:0], s.values[:]
		p.UseRoom(s.texts[:])
	}
	p.numbers = p.store.numbers[:0]
}

// passOptions say what a pass is to read.
type passOptions struct {
	language syntax.Language
	model    model
	limits   *syntax.Limits
	scrutiny syntax.Scrutiny
	// memo is set for a stream, in which more may follow the document.
	memo *propertyMemo
}

// read replaces o, and returns the length of the document. If it cannot, it returns 0, and o is as it was.
func (how *passOptions) read(o *Observation, data []byte) (length int) {
	var p pass
	p.Start(data, how.language, how.limits)
	p.rules.scrutiny, p.model, p.memo, p.isLarge = how.scrutiny, how.model, how.memo, len(data) > smallDocument
	p.members()
	if length = len(data) - len(p.Rest()); how.memo == nil && !p.IsAtEnd() || !p.finish(o) {
		length = 0
	}
	return length
}

// require gives up unless a rule holds.
func (p *pass) require(holds bool) {
	if !holds {
		p.Fail()
	}
}

// finding gives up if findings are wanted.
func (p *pass) finding() { p.require(!p.isStrict()) }

func (p *pass) isStrict() bool { return p.rules.scrutiny.WantsFindings() }

func (p *pass) has(role role) bool { return p.root.Seen>>(role&syntax.MostKeys)&1 != 0 }

// keptText reads a text.
func (p *pass) keptText() string { return p.KeepCopy(p.Text()) }

// keptJSON reads any value as compact JSON.
func (p *pass) keptJSON() string { return p.KeepCopy(p.AppendValue(p.Scratch())) }
