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

func main() {
	port := flag.String("port", "8080", "port to listen on")
	flag.Parse()
	server := http.Server{Addr: net.JoinHostPort("127.0.0.1", *port), Handler: newHandler(), ReadTimeout: 10 * time.Second}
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
	obs := new(obsjson.Observation)
	mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	unmarshal := map[string]func([]byte) error{typeJSON: obs.UnmarshalJSON, typeCBOR: obs.UnmarshalCBOR}[mediaType]
	if unmarshal == nil {
		refuse(w, http.StatusUnsupportedMediaType, errors.New("send "+typeJSON+" or "+typeCBOR))
		return
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	if err == nil {
		err = unmarshal(body)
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

func (s *store) get(w http.ResponseWriter, r *http.Request) {
	s.mutex.Lock()
	obs := s.byID[r.PathValue("id")]
	s.mutex.Unlock()
	w.Header().Set("Vary", "Accept")
	accept := strings.Join(r.Header.Values("Accept"), ",")
	mediaType, format := typeJSON, obsjson.JSON
	if quality(accept, typeCBOR) > quality(accept, typeJSON) {
		mediaType, format = typeCBOR, obsjson.CBORCompact
	}
	if obs == nil {
		refuse(w, http.StatusNotFound, errors.New("there is no such observation"))
		return
	}
	body, err := obs.AppendTo(nil, &obsjson.EncodeOptions{Format: format})
	if quality(accept, mediaType) == 0 {
		err = errors.New("accept " + typeJSON + " or " + typeCBOR)
	}
	if err != nil { // or else it holds an infinity, which only CBOR can
		refuse(w, http.StatusNotAcceptable, err)
		return
	}
	w.Header().Set("Content-Type", mediaType)
	_, _ = w.Write(body) // a client that has gone cannot be told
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
