package main

import (
	"fmt"
	"reflect"
	"strings"
	"unicode/utf16"
)

// This file has a document as a tree that knows the cheapest Go type to hold it, and spells it in a style.

// node is a JSON value.
type node struct {
	goType reflect.Type
	text   string // of a string; or a number, true, false or null as it is spelt
	kind   byte   // '"', '[', '{', or 0 for the others
	keys   []string
	items  []node
}

func text(s string) node { return node{goType: reflect.TypeFor[string](), text: s, kind: '"'} }

func literal[T any](spelling string) node { return node{goType: reflect.TypeFor[T](), text: spelling} }

// list is a slice. Its items must be of one type, or else be told so with as.
func list(items ...node) node {
	return node{goType: reflect.SliceOf(items[0].goType), kind: '[', items: items}
}

// tuple is an array of a fixed length.
func tuple(items ...node) node {
	return list(items...).as(reflect.ArrayOf(len(items), items[0].goType))
}

// named is a map of one member.
func named(name string, content node) node {
	return node{goType: reflect.MapOf(reflect.TypeFor[string](), content.goType), kind: '{', keys: []string{name},
		items: []node{content}}
}

type member struct {
	key   string
	value node
}

// object is a struct.
func object(members ...member) node {
	n := node{kind: '{'}
	var fields []reflect.StructField
	for i, m := range members {
		n.keys, n.items = append(n.keys, m.key), append(n.items, m.value)
		fields = append(fields, reflect.StructField{Name: fmt.Sprint("F", i), Type: m.value.goType,
			Tag: reflect.StructTag(fmt.Sprintf("json:%q", m.key))})
	}
	return n.as(reflect.StructOf(fields))
}

func (n node) as(goType reflect.Type) node {
	n.goType = goType
	return n
}

// style is how a sender spells JSON.
type style struct {
	isSpaced bool   // after each comma and colon
	indent   string // of each level, with an item on each line
	// escapes has \u for all but ASCII as Python writes, and also \/ as PHP does.
	escapes string
}

func (s style) append(dst []byte, n node, depth int) []byte {
	switch n.kind {
	case 0:
		return append(dst, n.text...)
	case '"':
		return s.appendString(dst, n.text)
	}
	lineBreak := func(depth int) {
		if s.indent != "" {
			dst = append(append(dst, '\n'), strings.Repeat(s.indent, depth)...)
		}
	}
	dst = append(dst, n.kind)
	for i, item := range n.items {
		if i > 0 {
			if dst = append(dst, ','); s.isSpaced && s.indent == "" {
				dst = append(dst, ' ')
			}
		}
		if lineBreak(depth + 1); n.kind == '{' {
			if dst = append(s.appendString(dst, n.keys[i]), ':'); s.isSpaced {
				dst = append(dst, ' ')
			}
		}
		dst = s.append(dst, item, depth+1)
	}
	lineBreak(depth)
	return append(dst, n.kind+2) // the closing bracket
}

func (s style) appendString(dst []byte, text string) []byte {
	dst = append(dst, '"')
	for _, r := range text {
		switch {
		case r == '"', r == '/' && s.escapes == "PHP":
			dst = append(dst, '\\', byte(r))
		case r >= 0x80 && s.escapes != "":
			for _, unit := range utf16.AppendRune(nil, r) {
				dst = fmt.Appendf(dst, `\u%04x`, unit)
			}
		default:
			dst = append(dst, string(r)...)
		}
	}
	return append(dst, '"')
}
