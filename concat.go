package obsjson

import "github.com/obsjson/obsjson/internal/syntax"

// concatenation joins lists end to end, with null for a feature that a list lacks.
type concatenation struct {
	limits     syntax.Limits
	features   []growingFeature
	positions  map[string]int
	results    column
	likelyRows int // in the end, if that is known
}

// growingFeature has no keys as long as they would all be 0.
type growingFeature struct {
	feature
	known      dictionary
	rows       int // how many it covers
	likelyRows int
}

func (c *concatenation) add(part *Ilist) error {
	start := c.results.len()
	if part.Len() > c.limits.MaxResults-start {
		return (*Error)(c.limits.TooManyResults(-1))
	}
	for i := range part.features() {
		joined, err := c.feature(part.features()[i].name)
		if err != nil {
			return err
		}
		joined.likelyRows = c.likelyRows
		joined.padTo(start)
		joined.extend(&part.features()[i], part.Len())
	}
	for i := range part.Len() {
		c.results.addOf(part.results.at(i), c.likelyRows)
	}
	return nil
}

func (c *concatenation) feature(name string) (*growingFeature, error) {
	at, known := c.positions[name]
	if !known {
		if at = len(c.features); at == c.limits.MaxFeatures {
			return nil, (*Error)(c.limits.TooManyFeatures(-1))
		}
		if c.positions == nil {
			c.positions = map[string]int{}
		}
		c.positions[name], c.features = at, append(c.features, growingFeature{feature: feature{name: name}})
	}
	return &c.features[at], nil
}

func (c *concatenation) finish() *Ilist {
	features, rows := make([]feature, len(c.features)), c.results.len()
	for i := range features {
		f := &c.features[i]
		if f.padTo(rows); f.len() > 1 {
			f.spellOut()
		}
		features[i] = keyedFeature(f.name, f.values, f.keys)
	}
	if rows == 0 {
		setStrides(features, nil, 0)
	}
	return new(Ilist).with(features, c.results)
}

func (g *growingFeature) extend(f *feature, rows int) {
	if f.len() == 1 {
		g.repeat(f.values.at(0), rows)
		return
	}
	mapping := make([]uint32, f.len())
	for key := range mapping {
		mapping[key] = g.known.intern(&g.values, f.values.at(key))
	}
	g.spellOut()
	for _, key := range f.allKeys(rows) {
		g.keys = append(g.keys, mapping[key])
	}
	g.rows += rows
}

func (g *growingFeature) padTo(rows int) {
	if g.rows < rows {
		g.repeat(ESValue{}, rows-g.rows)
	}
}

func (g *growingFeature) repeat(v ESValue, count int) {
	if key := g.known.intern(&g.values, v); key != 0 || g.keys != nil {
		g.spellOut()
		for range count {
			g.keys = append(g.keys, key)
		}
	}
	g.rows += count
}

func (g *growingFeature) spellOut() {
	if g.keys == nil {
		g.keys = make([]uint32, g.rows, max(g.rows, g.likelyRows))
	}
}
