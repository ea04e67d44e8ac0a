package obsjson

import (
	"sync"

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

	root         syntax.Record          // its keys are numbered by their roles
	isTypeExact  bool                   // it is in lower case
	hasOrder     bool                   // and not null
	orderedRoles [roleProperty + 1]bool // the defined features that the order has
	hasCodes     bool                   // some key is an integer
	isCompact    bool                   // key 0 has come
	hasListed    bool                   // key 1 has come
	resultsStart syntax.Mark
	results      column
	listing      listing
	features     *[len(definedFeatures)]feature // in the default order, unless the document is compact
	resultName   string
	id, name     string
	parameters   jsonMembers
	index        indexing

	// These serve one value after another. Nothing may keep a slice of spelt, or the pass would leave the stack.
	propertyRecord syntax.Record
	spelt          [longestSpelt + 1 + len(propertyStarts[0].block)]byte

	store      *listStore
	values     []ESValue // room that no list has taken yet
	hasNumbers bool      // a list has taken the store's
	*ledger
}

// listStore has room for the lists of a short message.
type listStore struct {
	features [len(definedFeatures)]feature
	numbers  [6]float64
	instants [1]instant.Instant
	points   [1]orb.Point
}

// wholeStore has room for its properties too, so that it takes one allocation.
type wholeStore struct {
	listStore
	values [4]ESValue
	texts  [152]byte // which fills the size that the runtime rounds up to
}

// smallDocument is the size in bytes up to which the features are in the store. Any string of the document may keep
// the store alive, and must not keep large columns alive with it.
const smallDocument = 4096

// ledger has the lists that a pass needs only for a document with further members. It is used again and again.
type ledger struct {
	order         []string
	orderedOthers keyset.Names // those of the order that are not defined features
	coupled       keyset.Names // the features that "coupled" names
	couplings     []namedCoupling
	keyLists      [][]uint32
	otherKeys     keyset.Names
	others        []passedMember // as otherKeys has them
	lists         []column       // of the others
}

var (
	ledgers     = sync.Pool{New: func() any { return new(ledger) }}
	blankLedger ledger // for reading only
)

// openLedger comes before any writing to the ledger.
func (p *pass) openLedger() {
	if p.ledger == &blankLedger {
		p.ledger, _ = ledgers.Get().(*ledger)
	}
}

func (l *ledger) release() {
	keyset.Empty(&l.order)
	l.orderedOthers.Reset()
	l.coupled.Reset()
	l.otherKeys.Reset()
	keyset.Empty(&l.couplings)
	keyset.Empty(&l.keyLists)
	keyset.Empty(&l.others)
	keyset.Empty(&l.lists)
	ledgers.Put(l)
}

// passOptions say what a pass is to read.
type passOptions struct {
	language syntax.Language
	model    model
	options  *DecodeOptions
	// memo is set for a stream, in which more may follow the document.
	memo *propertyMemo
}

// read replaces o, and returns the length of the document. If it cannot, it returns 0, and o is as it was.
func (how *passOptions) read(o *Observation, data []byte) (length int) {
	var p pass
	limits := &defaultLimits
	if how.options != nil {
		var own syntax.Limits
		own, p.rules.scrutiny = how.options.resolved()
		limits = &own
	}
	p.Start(data, how.language, limits)
	if p.model, p.memo, p.ledger = how.model, how.memo, &blankLedger; p.memo != nil && p.memo.isHitting() {
		p.store = new(listStore)
	} else {
		store := new(wholeStore)
		p.store, p.values = &store.listStore, store.values[:]
		p.UseRoom(store.texts[:])
	}
	if p.features = &p.store.features; len(data) > smallDocument {
		p.features = new([len(definedFeatures)]feature)
	}
	p.members()
	if length = len(data) - len(p.Rest()); how.memo == nil && !p.IsAtEnd() || !p.finish(o) {
		length = 0
	}
	if p.ledger != &blankLedger {
		p.release()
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

func (p *pass) has(role role) bool { return p.root.Seen>>(role%syntax.MostKeys)&1 != 0 }

// defined returns the column of a defined feature, whose role is one more than its position.
func (p *pass) defined(role role) *column { return &p.features[role-roleDatation].values }

// keptText reads a text.
func (p *pass) keptText() string { return p.KeepCopy(p.Text()) }

// keptJSON reads any value as compact JSON.
func (p *pass) keptJSON() string { return p.Keep(p.AppendValue(p.Room(16))) }
