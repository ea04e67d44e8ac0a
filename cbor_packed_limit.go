package obsjson

import (
	"errors"
	"math"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/packed"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file tells the reader and the writer of a document which limit on bytes would open it.

// valueSize is that of an ESValue.
const valueSize = 56

// neededBytes returns a limit under which the packed lists that the reader has found can be unpacked.
func (r *reader) neededBytes() int64 {
	var kept, scratch int64
	add := func(data []byte) packed.Need {
		need := packed.NeedOf(data, r.parser.Limits.MaxBytes, r.has(roleIndex))
		if kept, scratch = kept+need.Kept, max(scratch, need.Scratch); need.IsRich {
			kept += need.Length * (valueSize + 2*packedInstantSize)
		}
		return need
	}
	// Plain results stand before the index, and each takes a byte or more.
	rows, hasPackedIndex := int64(r.defined[roleIndex].at), false
	for at, l := range r.unpacking.lists {
		if r.has(roleIndex) && at == r.defined[roleIndex].at {
			hasPackedIndex = true
			continue
		}
		own, others := add(l.data), add(l.others)
		if l.plainOthers.Exists() {
			for _, item := range l.plainOthers.Items() {
				text, _ := item.JSON()
				others.Length, others.LongestText = others.Length+1, max(others.LongestText, int64(len(text)))
			}
		}
		if others.Length > 0 { // any item may refer to the longest, or to an interval
			kept += others.Length*valueSize + own.Length*min(max(others.LongestText, 2*packedInstantSize),
				math.MaxInt32)
		}
		if kept = min(kept, math.MaxInt32); at == r.defined[roleResult].at {
			rows = own.Length
		}
	}
	if hasPackedIndex {
		order, _ := r.node(&r.defined[roleOrder])
		kept, scratch = kept+4*rows*int64(order.Len()), scratch+8*rows
	}
	const round = 1000
	return min(max(kept+scratch, int64(r.parser.Limits.MaxBytes))/round*round+round, int64(syntax.Unlimited().MaxBytes))
}

// warnIfRefused warns of a document that was just written, if a reader with the default limits would refuse it.
func (d *document) warnIfRefused(data []byte, options *EncodeOptions) {
	// No value of a list takes more to unpack than this, besides its text.
	const mostEach = 400
	limit := defaultLimits.MaxBytes
	var notes note.Collector
	var refusal *Error
	switch values := int64(d.list.Len()) * int64(1+len(d.features)/16); {
	case len(data) > limit:
		notes.Warnf("the document is larger than readers take by default; they need a limit of %d bytes (%s)",
			len(data),
			note.MaxBytes)
	case !formats[options.Format].isPacked || (values+d.list.spelt())*mostEach+d.mostBytes() < int64(limit):
	case errors.As(decode(new(Observation), data, syntax.CBOR, d.model, nil), &refusal) && errors.Is(refusal, ErrLimit):
		notes.Warnf("readers will refuse the document by default: %s", (*syntax.Fault)(refusal).Phrase())
	}
	*options.Notes = append(*options.Notes, listNotes(&notes)...)
}
