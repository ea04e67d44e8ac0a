package obsjson

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/obsjson/obsjson/internal/note"
)

// IndexForm is the way in which a document ties results to feature values.
type IndexForm uint8

// The forms. As a request, IndexExplicit and IndexTrivial always succeed; IndexImplicit and
// IndexGeneric are an error unless the rows allow that form or an earlier one.
//
// IndexAuto passes over the generic form if the values that coupling repeats would make the
// document more than a tenth, and more than 256 bytes, larger than the explicit form.
const (
	IndexAuto     IndexForm = iota // the first of implicit, generic and explicit that keeps the rows in order
	IndexImplicit                  // results run through the product of the features, in the default order
	IndexGeneric                   // the same, with another order or with coupled features
	IndexExplicit                  // an index gives each result's key in each feature
	IndexTrivial                   // each feature has one value for each result, or one for all
)

// String returns the form's name in lower case.
func (f IndexForm) String() string {
	if !f.isKnown() {
		return "IndexForm(" + strconv.Itoa(int(f)) + ")"
	}
	return indexFormNames[f]
}

var indexFormNames = [...]string{
	IndexAuto: "auto", IndexImplicit: "implicit", IndexGeneric: "generic", IndexExplicit: "explicit",
	IndexTrivial: "trivial",
}

func (f IndexForm) isKnown() bool { return int(f) < len(indexFormNames) }

// layout is the features as they are to be written: in order, and renumbered for the form.
type layout struct {
	form     IndexForm
	features []feature
}

// ordering says which order of the features to aim for, where the rows allow more than one.
type ordering uint8

const (
	defaultOrdering ordering = iota // which needs no "order"
	ownOrdering                     // the list's own, where "order" is written anyway
)

// layout arranges the features for the form that is asked for. For IndexAuto it gives the first
// form that keeps the rows in order, and leaves the question of size to the writer.
func (l *Ilist) layout(form IndexForm, order ordering) (layout, error) {
	switch {
	case !form.isKnown():
		return layout{}, invalidf("unknown %v", form)
	case l.stored.len() == 0 || len(l.features()) == 0:
		return l.firstLayout(order), nil
	case form == IndexExplicit:
		return layout{form, l.features()}, nil
	case form == IndexTrivial:
		return layout{form, l.sideBySide()}, nil
	case form == IndexImplicit:
		order = defaultOrdering
	}
	first := l.firstLayout(order)
	if form == IndexImplicit && first.form != IndexImplicit || form == IndexGeneric && first.form == IndexExplicit {
		return layout{}, invalidf("the rows need the %v form, not the %v; "+
			"filling and sorting them can change that (%s and %s)", first.form, form, note.Complete, note.Sort)
	}
	return first, nil
}

// firstLayout returns the first of the implicit, generic and explicit forms that fits the rows.
func (l *Ilist) firstLayout(order ordering) layout {
	if isImplicit(l.features(), l.stored.len()) {
		return layout{IndexImplicit, l.features()}
	}
	features, isGrid := l.grid()
	if l.Len() == 0 {
		features = slices.DeleteFunc(slices.Clone(features), func(f feature) bool { return f.len() == 0 })
	}
	if !isGrid {
		return layout{IndexExplicit, features}
	}
	if order == defaultOrdering {
		if sorted := inDefaultOrder(features); followsStrides(sorted) {
			features = sorted
		}
	}
	if !followsStrides(features) {
		features = inStrideOrder(features)
	}
	if isDefaultOrder(features) && couplings(features) == nil {
		return layout{IndexImplicit, features}
	}
	return layout{IndexGeneric, features}
}

// isImplicit reports whether the features are stored just as the implicit form has them. It is the
// short cut for a document that was read in that form.
func isImplicit(features []feature, rows int) bool {
	stride := 1
	for i := len(features) - 1; i >= 0; i-- {
		f := &features[i]
		if f.keys != nil || f.len() > 1 && f.stride != stride || stride > rows {
			return false
		}
		stride *= f.len()
	}
	return stride == rows && rows > 0 && isDefaultOrder(features)
}

// sideBySide returns the features in the trivial form, with a value for each row.
func (l *Ilist) sideBySide() []feature {
	features := slices.Clone(l.features())
	allConstant := countVarying(features) == 0
	for i := range features {
		// If every feature is constant, the first is repeated all the same. A document with a single
		// cell and several results would be read as one result that is an array.
		if f := &features[i]; f.len() > 1 || i == 0 && allConstant {
			*f = feature{name: f.name, values: f.values.take(f.allKeys(l.Len())), stride: 1}
		}
	}
	return features
}

// followsStrides reports whether a reader would give a grid's features their strides from their
// order: the groups must first appear from the slowest to the fastest.
func followsStrides(features []feature) bool {
	strides := make([]int, 0, 8) // descending
	for i := range features {
		switch f := &features[i]; {
		case f.len() <= 1:
		case len(strides) == 0 || f.stride < strides[len(strides)-1]:
			strides = append(strides, f.stride)
		case !slices.Contains(strides, f.stride):
			return false
		}
	}
	return true
}

// inStrideOrder sorts the features with several values, slowest first. Constant ones keep their
// places.
func inStrideOrder(features []feature) []feature {
	varying := slices.DeleteFunc(slices.Clone(features), func(f feature) bool { return f.len() <= 1 })
	slices.SortStableFunc(varying, func(a, b feature) int { return cmp.Compare(b.stride, a.stride) })
	sorted := slices.Clone(features)
	for i := range sorted {
		if sorted[i].len() > 1 {
			sorted[i], varying = varying[0], varying[1:]
		}
	}
	return sorted
}

// coupling ties a feature to the first of its group, both by position.
type coupling struct{ follower, leader int }

// couplings lists the coupled features of a grid.
func couplings(features []feature) (coupled []coupling) {
	leaders := make([]int, 0, 8)
	for i := range features {
		if features[i].len() <= 1 {
			continue
		}
		at := slices.IndexFunc(leaders, func(j int) bool { return features[j].stride == features[i].stride })
		if at >= 0 {
			coupled = append(coupled, coupling{i, leaders[at]})
		} else {
			leaders = append(leaders, i)
		}
	}
	return coupled
}

// couplings lists the coupled features that the form has a place for.
func (lay layout) couplings() []coupling {
	if lay.form != IndexGeneric {
		return nil
	}
	return couplings(lay.features)
}
