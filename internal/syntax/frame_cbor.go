package syntax

import (
	"errors"
	"io"
)

// nextCBOR is Next, but returns nil and no error where it has only stepped into or out of an array.
func (f *Framer) nextCBOR(measure func(arrived []byte) int) ([]byte, error) {
	f.Start = f.position
	if f.inArray && f.array.left == 0 {
		f.inArray = false
	}
	err := f.need(1)
	switch {
	case errors.Is(err, io.EOF) && f.inArray:
		return nil, Cut(0, "the rest of the array of documents")
	case err != nil:
		return nil, err
	case f.inArray && f.array.left < 0 && f.rest()[0] == cborBreak:
		f.consume(1)
		f.inArray = false
		return nil, nil
	case f.inArray && f.array.left > 0:
		f.array.left--
	case !f.inArray:
		if entered := f.enterCBORArray(); entered {
			return nil, nil
		}
	}
	if document := f.measured(measure); document != nil {
		return document, nil
	}
	end, err := f.cborEnd(0)
	if errors.Is(err, errBroken) || errors.Is(err, io.EOF) {
		return nil, f.diagnose(f.rest()[:min(len(f.rest()), f.limits.MaxBytes)])
	}
	if err != nil {
		return nil, err
	}
	return f.consume(end), nil
}

// enterCBORArray steps into an array of documents, if one comes next. It leaves any fault for cborEnd to find.
func (f *Framer) enterCBORArray() bool {
	h, first, err := f.headAt(0)
	for err == nil && h.major() == majorTag && h.argument == tagSelfDescribe {
		h, first, err = f.headAt(first)
	}
	if err != nil || h.major() != MajorArray || h.argument > largestCount {
		return false
	}
	if h.argument > 0 {
		item, _, err := f.headAt(first)
		if err != nil || item.major() != MajorMap && (item.first != cborBreak || !h.indefinite()) {
			return false
		}
		if item.major() == MajorMap {
			if end, err := f.cborEnd(first); err != nil || !f.documents.Is(f.rest()[first:end]) {
				return false
			}
		}
	}
	f.consume(first)
	f.inArray, f.array = true, h.container()
	return true
}

// cborEnd returns where the item that starts at the given place in rest ends.
func (f *Framer) cborEnd(at int) (end int, err error) {
	const untilBreak = -1
	open := []int64{1} // the items to come at each level
	for len(open) > 0 {
		var h head
		h, at, err = f.headAt(at)
		last := len(open) - 1
		switch major := h.major(); {
		case err != nil:
			return 0, err
		case major == majorTag:
			continue
		case h.first == cborBreak && open[last] != untilBreak:
			return 0, errBroken
		case h.first == cborBreak:
			open[last] = 0
		case open[last] > 0:
			open[last]--
		}
		switch major := h.major(); {
		case major < MajorBytes || major > MajorMap:
		case h.indefinite():
			open = append(open, untilBreak)
		case h.argument > uint64(f.limits.MaxBytes-at):
			return 0, f.limits.TooLarge()
		case major == MajorArray:
			open = append(open, int64(h.argument))
		case major == MajorMap:
			open = append(open, 2*int64(h.argument))
		default:
			at += int(h.argument)
			if err := f.need(at); err != nil {
				return 0, err
			}
		}
		if len(open) > f.limits.MaxDepth+2 { // besides the containers: the document, and a string in chunks
			return 0, errBroken
		}
		for len(open) > 0 && open[len(open)-1] == 0 {
			open = open[:len(open)-1]
		}
	}
	return at, nil
}

// headAt reads the head at the given place in rest, and returns where it ends.
func (f *Framer) headAt(at int) (_ head, end int, err error) {
	if err := f.needWithinLimit(at + 1); err != nil {
		return head{}, 0, err
	}
	size := headSize(f.rest()[at])
	if size == 0 {
		return head{}, 0, errBroken
	}
	if err := f.needWithinLimit(at + size); err != nil {
		return head{}, 0, err
	}
	return decodeHead(f.rest()[at : at+size]), at + size, nil
}
