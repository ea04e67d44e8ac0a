observation,district=01,place=Lyon,unit=µg/m³ PM25=12.5,lat=45.764,lon=4.8357 1772409600000000000
observation,district=01,place=Lyon,unit=Cel Temp=7.25,lat=45.764,lon=4.8357 1772409600000000000
observation,district=29,unit=µg/m³ PM25=-3,lat=48.3904,lon=-4.4861,alt=52 1772409600000000000
observation,district=29,unit=Cel Temp=0.5,lat=48.3904,lon=-4.4861,alt=52 1772409600000000000
observation,district=01,place=Lyon,unit=µg/m³ PM25=14,lat=45.764,lon=4.8357 1772413200000000000
observation,district=01,place=Lyon,unit=Cel Temp=8,lat=45.764,lon=4.8357 1772413200000000000
observation,district=29,unit=µg/m³ PM25=1000,lat=48.3904,lon=-4.4861,alt=52 1772413200000000000
observation,district=29,unit=Cel Temp=0,lat=48.3904,lon=-4.4861,alt=52 1772413200000000000
