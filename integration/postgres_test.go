// Package integration tests the library against real servers. It is a module of its own, so
// that their drivers stay out of the library's dependencies.
package integration

import (
	"database/sql"
	"math"
	"os"
	"strings"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib"
	_ "github.com/lib/pq"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

// forEachColumn runs check with each driver and column type. The function through stores a
// value in a row of a table and scans it back.
func forEachColumn(t *testing.T, check func(t *testing.T, columnType string, through func(value, target any) error)) {
	url := os.Getenv("OBSJSON_POSTGRES")
	if url == "" {
		t.Skip("OBSJSON_POSTGRES names no server; .ci/postgres starts one")
	}
	for _, driver := range []string{"pgx", "postgres"} {
		for _, columnType := range []string{"jsonb", "json", "text"} {
			t.Run(driver+"/"+columnType, func(t *testing.T) {
				db, err := sql.Open(driver, url)
				require.NoError(t, err)
				t.Cleanup(func() { require.NoError(t, db.Close()) })
				db.SetMaxOpenConns(1) // a temporary table belongs to one connection
				_, err = db.Exec("CREATE TEMPORARY TABLE stored (id serial, document " + columnType + ")")
				require.NoError(t, err)
				check(t, columnType, func(value, target any) error {
					var id int
					if err := db.QueryRow("INSERT INTO stored (document) VALUES ($1) RETURNING id",
						value).Scan(&id); err != nil {
						return err
					}
					return db.QueryRow("SELECT document FROM stored WHERE id = $1", id).Scan(target)
				})
			})
		}
	}
}

func TestLargeAndSmallNumbersComeBack(t *testing.T) {
	forEachColumn(t, func(t *testing.T, _ string, through func(value, target any) error) {
		for _, f := range []float64{6.02e23, 9.969209968386869e36, -1e22, 1 << 60, 1<<53 + 2, math.MaxFloat64, 5e-324} {
			want := new(obsjson.Observation)
			property := obsjson.Property{Type: "count", UpperValue: &f}.ESValue()
			cell := obsjson.Cell{"location": obsjson.PointZ(4, 45, f), "property": property, "fill": obsjson.Float(f)}
			for _, result := range []obsjson.ESValue{obsjson.Float(f), obsjson.ValueOf([]float64{f}),
				obsjson.Int(1e18)} {
				require.NoError(t, want.Add(cell, result))
			}
			require.NoError(t, want.SetParameter("scale", f))
			var got obsjson.Observation
			require.NoError(t, through(want, &got))
			require.Empty(t, got.Diff(want, nil))
			require.Equal(t, "1000000000000000000", got.Row(2).Result().String(), "an integer stays one")
		}
	})
}

func TestGeneratedObservationsComeBack(t *testing.T) {
	forEachColumn(t, func(t *testing.T, columnType string, through func(value, target any) error) {
		compared := 0
		for seed := range 300 {
			s := sample.New(seed)
			want, err := s.Observation(s.Table())
			require.NoError(t, err)
			text, err := want.MarshalJSON()
			require.NoError(t, err)
			var got obsjson.Observation
			if columnType == "jsonb" && strings.Contains(string(text), `\u0000`) {
				require.ErrorContains(t, through(want, &got), "Unicode escape",
					"jsonb has no place for U+0000, and must say so")
				continue
			}
			require.NoError(t, through(want, &got), seed)
			require.Empty(t, got.Diff(want, nil), seed)
			var list obsjson.Ilist
			require.NoError(t, through(want.Ilist, &list), seed)
			require.Empty(t, list.Diff(&want.Ilist, nil), seed)
			compared++
		}
		require.Greater(t, compared, 150)
	})
}

func TestNullGivesAnEmptyObservation(t *testing.T) {
	forEachColumn(t, func(t *testing.T, _ string, through func(value, target any) error) {
		got := obsjson.Observation{Name: "before"}
		require.NoError(t, through((*obsjson.Observation)(nil), &got))
		require.True(t, got.IsZero())
	})
}
