package influx_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/influx"
)

func ExampleRead() {
	const lines = "air,station=Lyon,unit=Cel temp=7.25,dew=3.5 1772439300\n"
	obs, _, err := influx.Read(strings.NewReader(lines), &obsjson.CSVReadOptions{TimeLayout: "unix"})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range obs.Rows() {
		p, _ := row.Property()
		fmt.Println(row.Value("datation").Readable(), row.Value("location").Name(), p.Type, row.Result(), p.Unit)
	}
	// Output:
	// 2026-03-02T08:15:00Z Lyon temp 7.25 Cel
	// 2026-03-02T08:15:00Z Lyon dew 3.5 Cel
}

func ExampleWrite() {
	const table = "time,station,temp [Cel],dew [Cel],rain [mm]\n2026-03-02T08:15:00Z,Lyon,7.25,3.5,0.4\n"
	obs, _, err := obsjson.ReadCSV(strings.NewReader(table), nil)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := influx.Write(os.Stdout, obs, &influx.WriteOptions{Measurement: "air"}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// air,place=Lyon,unit=Cel temp=7.25,dew=3.5 1772439300000000000
	// air,place=Lyon,unit=mm rain=0.4 1772439300000000000
}
