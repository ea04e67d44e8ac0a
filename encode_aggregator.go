package obsjson

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/stats"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file stores a partial aggregate (docs/large.md). One function goes through its fields for both ways, so that
// the two cannot differ.

const aggregatorStart = "ObsAgg\x01"

// MarshalBinary returns all that the Aggregator has gathered, for [Aggregator.UnmarshalBinary] in this release or any
// later one.
func (a *Aggregator) MarshalBinary() ([]byte, error) {
	c := partialCodec{data: []byte(aggregatorStart)}
	groups := new(Ilist).with(a.groups.asFeatures(), numberColumn(make([]float64, len(a.groups.tallies))))
	sample := new(Ilist)
	if a.rows > 0 {
		sample = a.sample.list()
	}
	c.fields(a, a.options.describe(), &Observation{Ilist: *groups}, &Observation{Ilist: *sample}, a.groups.tallies)
	return c.data, c.err
}

// UnmarshalBinary puts what [Aggregator.MarshalBinary] returned in the place of all that a has gathered. The options of
// both must be the same. On an error, a stays as it is.
func (a *Aggregator) UnmarshalBinary(data []byte) error {
	rest, ok := bytes.CutPrefix(data, []byte(aggregatorStart))
	if !ok {
		return invalidf("the data is no partial aggregate, or is one of a later release")
	}
	read, err := NewAggregator(&a.options)
	if err != nil {
		return err
	}
	c, groups, sample := partialCodec{data: rest, isReading: true, limits: a.options.Limits}, new(Observation),
		new(Observation)
	tallies := c.fields(read, read.options.describe(), groups, sample, nil)
	if c.err == nil && (len(c.data) > 0 || !read.fits(groups, sample, tallies)) {
		c.fail()
	}
	if c.err != nil {
		return c.err
	}
	if sample.Len() > 0 {
		read.sample.add(&sample.Ilist)
	}
	read.groups.merge(groups.features(), tallies, 0)
	*a = *read
	a.groups.options, a.periods.AggregateOptions = &a.options, &a.options
	return nil
}

// fits reports whether the parts of a partial aggregate go together as Result expects.
func (a *Aggregator) fits(groups, sample *Observation, tallies []tally) bool {
	if len(tallies) == 0 || a.rows <= 0 || sample.Len() == 0 {
		return len(tallies) == 0 && a.rows == 0 && sample.Len() == 0
	}
	properties, times := constantFeature(KeyProperty, ESValue{}), findFeature(groups.features(), KeyDatation)
	if at := findFeature(groups.features(), KeyProperty); at >= 0 {
		properties = groups.features()[at]
	}
	for row := range tallies {
		t, n := &tallies[row], a.options.needsOf(properties.at(row))
		if t.count < 0 || t.count > 0 && t.least > t.most && t.bigs() == nil || t.more == nil && !n.isPlain() ||
			n.numbers && int64(len(t.more.numbers)+len(t.more.bigs)) != t.count {
			return false
		}
	}
	return !a.options.hasPeriods() || (times >= 0) == slices.Contains(a.names.names, KeyDatation) &&
		(times >= 0 || findFeature(sample.features(), KeyDatation) < 0) &&
		(times < 0 || !groups.features()[times].values.contains(func(v ESValue) bool {
			return !v.IsNull() &&
				v.form != formInstant
		}))
}

// partialCodec appends fields to its data, or takes them off it. After an error it reads zeros.
type partialCodec struct {
	data      []byte
	isReading bool
	limits    Limits
	err       error
}

func (c *partialCodec) fail() {
	if c.data = nil; c.err == nil {
		c.err = (*Error)(syntax.Faultf(syntax.ErrSyntax, -1, "the partial aggregate is cut short or damaged"))
	}
}

func (c *partialCodec) fields(a *Aggregator, options string, groups, sample *Observation, tallies []tally) []tally {
	stored := options
	if c.text(&stored); stored != options && c.err == nil {
		c.err, c.data = invalidf("the partial aggregate has other options: %s, and not %s",
			printable(syntax.Clip(stored, 400)), options), nil
	}
	hasFirst, first := a.first != nil, cmp.Or(a.first, new(Observation))
	if c.flag(&hasFirst); hasFirst {
		if c.observation(first); c.isReading {
			a.first = first
		}
	}
	names := slices.Clone(a.names.names)
	eachItem(c, &names, c.text)
	for _, name := range names {
		a.names.add(name)
	}
	c.integer(&a.rows)
	for i := range a.skipped {
		c.integer(&a.skipped[i].count)
		c.integer(&a.skipped[i].first)
		c.text(&a.skipped[i].example)
	}
	p, form := &a.periods.periodTraits, int64(a.periods.form)
	c.integer(&form)
	c.flag(&p.hasZoneless)
	c.flag(&p.hasOffset)
	c.integer(&p.overhanging)
	p.form = instant.Form(form) & (instant.Zoneless | instant.DateOnly)
	c.observation(groups)
	c.observation(sample)
	if eachItem(c, &tallies, c.tally); len(tallies) != groups.Len() || a.rows > 0 && !hasFirst {
		c.fail()
	}
	return tallies
}

func (c *partialCodec) tally(t *tally) {
	traitsOf, hasMore := int64(t.traits), t.more != nil
	c.integer(&t.firstRow)
	c.integer(&t.count)
	c.integer(&traitsOf)
	c.sum(&t.sum)
	c.number(&t.least)
	c.number(&t.most)
	if c.flag(&hasMore); c.isReading {
		if t.traits = traits(traitsOf); hasMore {
			t.more = new(tallyMore)
		}
	}
	if m := t.more; m != nil {
		eachItem(c, &m.numbers, c.number)
		eachItem(c, &m.bigs, func(v *ESValue) {
			if c.value(v); v.form != formBigInt {
				c.fail()
			}
		})
		for _, end := range [...]*timedResult{&m.first, &m.last} {
			c.value(&end.time)
			c.value(&end.result)
			c.integer(&end.row)
		}
		c.sum(&m.vectors.East)
		c.sum(&m.vectors.North)
		c.flag(&m.vectors.IsUndefined)
	}
}

func (c *partialCodec) sum(s *stats.Sum) {
	const longest = 4096 // a float has 1,074 binary places
	rest := ""
	if s.Rest != nil {
		rest = s.Rest.String()
	}
	c.number(&s.High)
	c.number(&s.Low)
	if c.text(&rest); !c.isReading {
		return
	}
	if rest != "" && len(rest) < longest+c.limits.resolved().MaxDigits && strings.Trim(rest, "-/0123456789") == "" {
		s.Rest, _ = new(big.Rat).SetString(rest)
	}
	if !isFinite(s.High) || !isFinite(s.Low) || rest != "" && s.Rest == nil {
		c.fail()
	}
}

// eachItem is for a list, after its length.
func eachItem[T any](c *partialCodec, items *[]T, field func(*T)) {
	count := int64(len(*items))
	c.integer(&count)
	for i := int64(0); i < count && c.err == nil; i++ {
		if c.isReading {
			*items = append(*items, *new(T))
		}
		field(&(*items)[i])
	}
}

func (c *partialCodec) integer(n *int64) {
	if !c.isReading {
		c.data = binary.AppendVarint(c.data, *n)
	} else if value, size := binary.Varint(c.data); size > 0 {
		*n, c.data = value, c.data[size:]
	} else {
		c.fail()
	}
}

func (c *partialCodec) flag(is *bool) {
	n := int64(0)
	if *is {
		n = 1
	}
	c.integer(&n)
	*is = n != 0
}

func (c *partialCodec) number(f *float64) {
	if !c.isReading {
		c.data = binary.LittleEndian.AppendUint64(c.data, math.Float64bits(*f))
	} else if len(c.data) < 8 {
		c.fail()
	} else if *f, c.data = math.Float64frombits(binary.LittleEndian.Uint64(c.data)), c.data[8:]; math.IsNaN(*f) {
		c.fail()
	}
}

// bytes writes them, or else returns those that it reads.
func (c *partialCodec) bytes(data []byte, err error) []byte {
	length := int64(len(data))
	c.err = cmp.Or(c.err, err)
	if c.integer(&length); !c.isReading {
		c.data = append(c.data, data...)
		return data
	}
	if length < 0 || length > int64(len(c.data)) {
		c.fail()
		return nil
	}
	data, c.data = c.data[:length], c.data[length:]
	return data
}

func (c *partialCodec) text(s *string) { *s = string(c.bytes([]byte(*s), nil)) }

func (c *partialCodec) value(v *ESValue) {
	if !c.isReading {
		c.bytes(v.MarshalCBOR())
	} else if v.UnmarshalCBOR(c.bytes(nil, nil)) != nil {
		c.fail()
	}
}

func (c *partialCodec) observation(o *Observation) {
	if !c.isReading {
		c.bytes(o.AppendTo(nil, &EncodeOptions{Format: CBORPacked}))
	} else if read, err := Decode(c.bytes(nil, nil), &DecodeOptions{Limits: c.limits}); err == nil {
		*o = *read
	} else if errors.Is(err, ErrLimit) {
		c.err, c.data = cmp.Or(c.err, err), nil
	} else {
		c.fail()
	}
}
