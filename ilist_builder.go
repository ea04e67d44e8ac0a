package obsjson

import (
	"cmp"
)

// Builder makes an observation row by row, without a map for each row, and without knowing the
// features beforehand. Its zero value is ready to use. It must not be copied once it is in use.
type Builder struct {
	// Limits bound the features and the rows, which may come from input that is not trusted.
	Limits Limits

	rows      Ilist
	pending   []ESValue      // for each feature, and then for each of the late ones
	late      []string       // features that the pending row is the first to have
	positions map[string]int // in pending
	next      int            // rows mostly set their features in the same order
	err       error
}

// Set gives the next row its value of a feature, under the rules of [Observation.Add]. A feature
// is null in every row that does not set it, earlier ones included. [Builder.Add] reports any error.
func (b *Builder) Set(feature string, value ESValue) {
	at := b.next
	if g := b.rows.growth; g == nil || at >= len(g.features) || g.features[at].name != feature {
		at = b.position(feature)
	}
	b.pending[at], b.next = value, at+1
	if err := b.pending[at].fit(featureKind(feature)); err != nil && b.err == nil {
		b.err = err
	}
}

func (b *Builder) position(feature string) int {
	if at, ok := b.positions[feature]; ok {
		return at
	}
	if b.positions == nil {
		b.positions = map[string]int{}
	}
	b.err = cmp.Or(b.err, new(Ilist).checkName(feature, observationModel, memberSet{}))
	b.positions[feature], b.pending, b.late = len(b.pending), append(b.pending, ESValue{}), append(b.late, feature)
	return len(b.pending) - 1
}

// Add ends a row with its result. On an error the row is dropped, and the builder can go on with the next.
func (b *Builder) Add(result ESValue) error {
	if b.rows.growth == nil {
		b.rows.growth = newGrowth(nil, 0)
	}
	g := b.rows.growth
	err := b.check(result)
	if err == nil {
		b.rows.advance(g)
		for _, name := range b.late {
			g.addFeature(name)
		}
		g.addRow(b.pending)
		b.rows.stored.add(result)
	} else {
		for _, name := range b.late {
			delete(b.positions, name)
		}
	}
	clear(b.pending)
	b.pending, b.late, b.next, b.err = b.pending[:len(g.features)], b.late[:0], 0, nil
	return err
}

func (b *Builder) check(result ESValue) error {
	if b.err != nil || result.form == formInvalid {
		return cmp.Or(b.err, result.Err())
	}
	g, limits := b.rows.growth, b.Limits.resolved()
	g.spelt++
	for i := range b.pending {
		if b.pending[i].form != formNone || b.pending[i].name != "" {
			g.spelt++
		}
	}
	return g.checkSize(len(b.pending), 1, limits)
}

// Observation returns the rows so far, and the builder can go on. The features stand in the order in which they
// came, and those that came with one row in the default order.
func (b *Builder) Observation() *Observation {
	g := b.rows.growth
	if g == nil {
		return new(Observation)
	}
	features := make([]feature, len(g.features))
	for i := range features {
		features[i] = g.features[i].shared()
	}
	for start, end := 0, 0; start < len(features); start = end {
		for end < len(features) && g.history[end].since == g.history[start].since {
			end++
		}
		copy(features[start:end], inDefaultOrder(features[start:end]))
	}
	return &Observation{Ilist: *b.rows.with(features, b.rows.stored.shared())}
}
