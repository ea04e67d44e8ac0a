// Command service keeps observations in memory and serves them over HTTP, on loopback.
//
//	curl -X PUT -H 'Content-Type: application/json' --data-binary @obs.json localhost:8080/observations/lyon
//	curl -H 'Accept: application/cbor' localhost:8080/observations/lyon
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"io"
	"log"
	"log/slog"
	"mime"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/obsjson/obsjson"
)

const (
	typeJSON = "application/json"
	typeCBOR = "application/cbor"
	maxBody  = 1 << 20
)

var formats = map[string]obsjson.Format{typeJSON: obsjson.JSON, typeCBOR: obsjson.CBORCompact}

func main() {
	port := flag.String("port", "8080", "port to listen on")
	flag.Parse()
	server := http.Server{
		Addr: net.JoinHostPort("127.0.0.1", *port), Handler: newHandler(), ReadTimeout: 10 * time.Second,
	}
	log.Printf("listening on http://%s", server.Addr)
	log.Fatal(server.ListenAndServe())
}

// store never changes an observation that it holds, so handlers may read one without the lock.
type store struct {
	mutex sync.Mutex
	byID  map[string]*obsjson.Observation
}

func newHandler() http.Handler {
	s := &store{byID: map[string]*obsjson.Observation{}}
	mux := http.NewServeMux()
	mux.HandleFunc("PUT /observations/{id}", s.put)
	mux.HandleFunc("GET /observations/{id}", s.get)
	return mux
}

func (s *store) put(w http.ResponseWriter, r *http.Request) {
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	if _, isKnown := formats[mediaType]; !isKnown {
		refuse(w, http.StatusUnsupportedMediaType, errors.New("send "+typeJSON+" or "+typeCBOR))
		return
	}
	var obs *obsjson.Observation
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	if err == nil {
		obs, err = decode(body, mediaType)
	}
	switch {
	case errors.As(err, new(*http.MaxBytesError)):
		refuse(w, http.StatusRequestEntityTooLarge, err)
	case err != nil:
		refuse(w, http.StatusBadRequest, err)
	default:
		s.mutex.Lock()
		s.byID[r.PathValue("id")] = obs
		s.mutex.Unlock()
		slog.Info("stored", "observation", obs)
		w.WriteHeader(http.StatusNoContent)
	}
}

// decode uses Decode and not UnmarshalJSON, which by Go's convention takes null for "no change".
func decode(body []byte, mediaType string) (*obsjson.Observation, error) {
	obs, err := obsjson.Decode(body, &obsjson.DecodeOptions{Limits: obsjson.Limits{MaxResults: maxBody}})
	// Decode takes either syntax. No JSON text starts with a byte in this range, and every CBOR map does.
	if isCBOR := len(body) > 0 && body[0] >= 0xa0 && body[0] < 0xe0; err == nil && isCBOR != (mediaType == typeCBOR) {
		return nil, errors.New("the body is not " + mediaType)
	}
	return obs, err
}

func (s *store) get(w http.ResponseWriter, r *http.Request) {
	s.mutex.Lock()
	obs := s.byID[r.PathValue("id")]
	s.mutex.Unlock()
	w.Header().Set("Vary", "Accept")
	if obs == nil {
		refuse(w, http.StatusNotFound, errors.New("there is no such observation"))
		return
	}
	err := errors.New("accept " + typeJSON + " or " + typeCBOR)
	// JSON cannot hold an infinity, so the client's second choice may have to serve.
	for _, mediaType := range acceptable(strings.Join(r.Header.Values("Accept"), ",")) {
		var body []byte
		if body, err = obs.AppendTo(nil, &obsjson.EncodeOptions{Format: formats[mediaType]}); err == nil {
			w.Header().Set("Content-Type", mediaType)
			_, _ = w.Write(body) // a client that has gone cannot be told
			return
		}
	}
	refuse(w, http.StatusNotAcceptable, err)
}

// acceptable returns the media types that an Accept header allows, the best first.
func acceptable(accept string) []string {
	mediaTypes := []string{typeJSON, typeCBOR}
	if quality(accept, typeCBOR) > quality(accept, typeJSON) {
		slices.Reverse(mediaTypes)
	}
	return slices.DeleteFunc(mediaTypes, func(mediaType string) bool { return quality(accept, mediaType) == 0 })
}

// quality returns the weight that an Accept header gives a media type: that of its most specific match.
func quality(accept, mediaType string) float64 {
	if accept == "" {
		return 1
	}
	weights := map[string]float64{}
	for entry := range strings.SplitSeq(accept, ",") {
		name, parameters, _ := mime.ParseMediaType(entry)
		var err error
		if weights[name], err = strconv.ParseFloat(parameters["q"], 64); err != nil {
			weights[name] = 1
		}
	}
	for _, name := range []string{mediaType, "application/*", "*/*"} {
		if weight, ok := weights[name]; ok {
			return weight
		}
	}
	return 0
}

// problem is an answer in the form of RFC 9457.
type problem struct {
	Status  int     `json:"status"`
	Detail  string  `json:"detail"`
	Pointer *string `json:"pointer,omitempty"`
}

func refuse(w http.ResponseWriter, status int, err error) {
	answer := problem{Status: status, Detail: err.Error()}
	if placed := new(obsjson.Error); errors.As(err, &placed) {
		answer.Pointer = &placed.Pointer
	}
	w.Header().Set("Content-Type", "application/problem+json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(answer) // a client that has gone cannot be told
}
