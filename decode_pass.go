package obsjson

import (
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
	isTypeExact  bool           // it is in lower case
	hasOrder     bool           // and not null
	hasCodes     bool           // some key is an integer
	isCompact    bool           // key 0 has come
	hasListed    bool           // key 1 has come
	resultsStart syntax.Mark
	results      column
	listing      listing
	resultName   string
	id, name     string
	parameters   jsonMembers
	index        indexing

	// lists has whatever may be a feature. Where the order comes first, each is read into its final place.
	lists            []feature
	defined          [len(definedFeatures)]listPlace
	others           keyset.Few[otherName]
	otherKeys        map[string]int    // their positions, once they are many
	hasOthers        bool              // as members, and not only in "order" or "coupled"
	hasArrays        bool              // among those members
	order            keyset.Few[int32] // positions in defined, or on from there in others
	isLaidOutInOrder bool              // the order came first, and lists starts with what it names

	spare spareRoom
}

// passOptions say what a pass is to read.
type passOptions struct {
	language syntax.Language
	model    model
	limits   *syntax.Limits
	scrutiny syntax.Scrutiny
	// memo is set for a stream. More may then follow the document, and the observation must be zero.
	memo *propertyMemo
}

// read replaces o, and returns the length of the document. If it cannot, it returns 0, and o is as it was.
func (how *passOptions) read(o *Observation, data []byte) (length int) {
	var p pass
	p.Start(data, how.language, how.limits)
	if p.rules.scrutiny, p.model = how.scrutiny, how.model; how.memo != nil {
		p.memo = how.memo
		p.ExpectEnd(how.memo.lastLength)
	}
	p.members()
	if length = len(data) - len(p.Rest()); how.memo == nil && !p.IsAtEnd() || !p.finish(o) {
		return 0
	}
	if how.memo != nil {
		how.memo.lastLength, how.memo.hadTexts = length, p.HasKept()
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
