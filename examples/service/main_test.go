package main

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestService(t *testing.T) {
	const (
		asJSON = `{"type":"observation","location":"Lyon","result":7}`
		asCBOR = "\xa3\x00\x81\x01\x01\x81\x81\x64Lyon\x02\x81\x07"
		// Its result is an infinity, which JSON cannot hold.
		infinite = "\xa3\x00\x80\x01\x80\x02\x81\xf9\x7c\x00"
	)
	server := httptest.NewServer(newHandler())
	defer server.Close()
	for _, c := range []struct {
		method, id, mediaType, body string
		status                      int
		answer                      string
	}{
		{"GET", "a", "", "", 404, "no such observation"},
		{"PUT", "a", typeJSON + "; charset=utf-8", asJSON, 204, ""},
		{"PUT", "b", typeCBOR, asCBOR, 204, ""},
		{"GET", "b", "", "", 200, asJSON},
		{"GET", "a", "application/json;q=0.5, application/*", "", 200, asCBOR},
		{"GET", "a", "application/cbor;q=0, */*", "", 200, asJSON},
		{"GET", "a", "text/html", "", 406, "accept"},
		{"PUT", "a", "text/csv", "", 415, "send"},
		{"PUT", "a", typeJSON, strings.Repeat(" ", maxBody+1), 413, "too large"},
		{"PUT", "a", typeJSON, `{"type":"observation","location":[[1,2],[3]]}`, 400, `"pointer":"/location/1"`},
		{"PUT", "a", typeJSON, "null", 400, "found null"},
		{"PUT", "a", typeCBOR, "\xf6", 400, ""},
		{"PUT", "a", typeCBOR, asJSON, 400, "not application/cbor"},
		{"PUT", "a", typeJSON, asCBOR, 400, "not application/json"},
		{"GET", "a", typeJSON, "", 200, asJSON},
		{"PUT", "c", typeCBOR, infinite, 204, ""},
		{"GET", "c", "*/*", "", 200, infinite},
		{"GET", "c", "application/json, application/cbor;q=0.1", "", 200, infinite},
		{"GET", "c", typeJSON, "", 406, "CBOR can"},
	} {
		request, err := http.NewRequestWithContext(t.Context(), c.method, server.URL+"/observations/"+c.id,
			strings.NewReader(c.body))
		require.NoError(t, err)
		request.Header.Set(map[string]string{"GET": "Accept", "PUT": "Content-Type"}[c.method], c.mediaType)
		response, err := server.Client().Do(request)
		require.NoError(t, err)
		answer, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		require.Equal(t, c.status, response.StatusCode, "%s", answer)
		require.Contains(t, string(answer), c.answer)
		wantType := map[string]string{asJSON: typeJSON, asCBOR: typeCBOR, infinite: typeCBOR}[c.answer]
		if c.status >= 400 {
			wantType = "application/problem+json"
		}
		require.Equal(t, wantType, response.Header.Get("Content-Type"), "%+v", c)
		require.Equal(t, c.method == "GET", response.Header.Get("Vary") == "Accept")
	}
}
