package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/bytedance/sonic"
	"github.com/fxamacker/cbor/v2"
	goccy "github.com/goccy/go-json"

	"github.com/obsjson/obsjson"
)

// task is one thing to time.
type task struct {
	name string
	run  func() error
}

// race is one job on one document: ours first, and then the peers.
type race struct {
	job, document string
	tasks         []task
}

// The jobs of races.
const (
	jsonDecode = "JSON decode"
	jsonEncode = "JSON encode"
	cborDecode = "CBOR decode"
	cborEncode = "CBOR encode"
)

type codec struct {
	name      string
	unmarshal func([]byte, any) error
	marshal   func(any) ([]byte, error)
}

var jsonPeers = []codec{
	{"encoding-json", json.Unmarshal, json.Marshal},
	{"goccy", goccy.Unmarshal, goccy.Marshal},
	{"sonic", sonic.ConfigFastest.Unmarshal, sonic.ConfigFastest.Marshal},
}

// cborPeer does not shorten floats, which is the faster way for it to write them.
func cborPeer() (codec, error) {
	decoder, decodeErr := cbor.DecOptions{MaxArrayElements: math.MaxInt32}.DecMode()
	encoder, encodeErr := cbor.EncOptions{Time: cbor.TimeRFC3339Nano}.EncMode()
	if err := errors.Join(decodeErr, encodeErr); err != nil {
		return codec{}, err
	}
	return codec{"fxamacker", decoder.Unmarshal, encoder.Marshal}, nil
}

// races gives every codec the same bytes to read, and has each allocate its own output.
func races(d document) ([]race, error) {
	fx, err := cborPeer()
	if err != nil {
		return nil, err
	}
	var ours obsjson.Observation
	theirs := d.newStruct()
	if err := errors.Join(ours.UnmarshalJSON(d.json), json.Unmarshal(d.json, theirs)); err != nil {
		return nil, fmt.Errorf("%s: %w", d.name, err)
	}
	cborBytes, err := ours.MarshalCBOR()
	if d.isAsStruct {
		cborBytes, err = fx.marshal(theirs)
	}
	if err != nil {
		return nil, err
	}
	all := []race{
		{jsonDecode, d.name,
			[]task{{"obsjson", func() error { return new(obsjson.Observation).UnmarshalJSON(d.json) }}}},
		{jsonEncode, d.name, []task{{"obsjson", func() error { return drop(ours.MarshalJSON()) }}}},
		{cborDecode, d.name, []task{
			{"obsjson", func() error { return new(obsjson.Observation).UnmarshalCBOR(cborBytes) }},
			{fx.name, func() error { return fx.unmarshal(cborBytes, d.newStruct()) }},
		}},
		{cborEncode, d.name, []task{
			{"obsjson", func() error { return drop(ours.MarshalCBOR()) }},
			{fx.name, func() error { return drop(fx.marshal(theirs)) }},
		}},
	}
	for _, peer := range jsonPeers {
		all[0].tasks = append(all[0].tasks,
			task{peer.name, func() error { return peer.unmarshal(d.json, d.newStruct()) }})
		all[1].tasks = append(all[1].tasks, task{peer.name, func() error { return drop(peer.marshal(theirs)) }})
	}
	if d.isRespelt {
		return all[:1], nil
	}
	return all, nil
}

// detours compares calling our methods directly with reaching them through encoding/json, and with Decode, whose
// observation is on the heap.
func detours(d document) ([]race, error) {
	if strings.Contains(d.name, ",") {
		return nil, nil
	}
	ours, err := obsjson.Decode(d.json, nil)
	return []race{
		{"Unmarshal", d.name, []task{
			{"direct", func() error { return new(obsjson.Observation).UnmarshalJSON(d.json) }},
			{"encoding-json", func() error { return json.Unmarshal(d.json, new(obsjson.Observation)) }},
		}},
		{"Decode", d.name, []task{
			{"direct", func() error { return new(obsjson.Observation).UnmarshalJSON(d.json) }},
			{"Decode", func() error { return drop(obsjson.Decode(d.json, nil)) }},
		}},
		{"Marshal", d.name, []task{
			{"direct", func() error { return drop(ours.MarshalJSON()) }},
			{"encoding-json", func() error { return drop(json.Marshal(ours)) }},
		}},
	}, err
}
