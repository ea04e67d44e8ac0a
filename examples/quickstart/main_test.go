package main

func Example() {
	main()
	// Output:
	// {"type":"observation","name":"air in Lyon","datation":["2026-03-02T08:00:00Z","2026-03-02T09:00:00Z"],"location":{"Lyon":[4.8357,45.764]},"property":[{"prp":"PM25","unit":"ug/m3"},{"prp":"Temp","unit":"Cel"}],"result":[12.4,7.25,14.1,8]}
	//
	// json         237 bytes
	// cbor         201 bytes
	// cbor-compact 121 bytes
	// cbor-tiny    109 bytes
	//
	// read back equal: true
	// 08:00 PM25 12.4 ug/m3
	// 08:00 Temp 7.25 Cel
	// 09:00 PM25 14.1 ug/m3
	// 09:00 Temp 8 Cel
}
