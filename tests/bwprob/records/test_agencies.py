"""Synthetic values in the layouts of agencies."""

import json

import pytest

import bwprob as bw
from tests.bwprob.records.helper import GAP, assert_values, said, times

LAYOUTS = {
    "ndbc": (
        "YY MM DD hh WD   WSPD GST  WVHT  DPD   APD  MWD  BAR\n"
        "96 01 13 00  99  6.7  8.1 99.00 99.00 99.00 999  999.0\n"
        "96 01 13 01 186  6.7  8.1  2.74  9.09  6.65  99  986.7\n",
        "1996-01-13 00:00",
        {"Hs": [GAP, 2.74], "Tp": [GAP, 9.09], "Tz": [GAP, 6.65], "direction": [GAP, 99]},
    ),
    "ndbc with a column that starts later": (
        "YYYY MM DD hh WD   WSPD  WVHT  TIDE\n"
        "2000 01 01 00 186   6.7  2.74\n2000 01 01 01 186   6.7  2.50\n"
        "2000 01 01 02 186   6.7  2.40  1.00\n",
        "2000-01-01 00:00",
        {"Hs": [2.74, 2.5, 2.4], "level": [GAP, GAP, 0.3048]},
    ),
    "puertos portus": (
        "Valor nulo: -9999.9\nFecha (GMT)\tAltura Signif. del Oleaje(m)\tPeriodo Medio(s)\t"
        "Periodo de Pico(s)\tDirecc. Media de Proced.(0=N,90=E)\t"
        "Mar de viento: Altura signif. espectral(m)\tVelocidad del viento(m/s)\n"
        "2020 01 02 03\t1.2\t4.5\t8.1\t95\t0.3\t5\n2020 01 02 04\t-9999.9\t4.6\t8.2\t99\t0.3\t5\n",
        "2020-01-02 03:00",
        {"Hs": [1.2, GAP], "Tp": [8.1, 8.2], "Tm": [4.5, 4.6], "direction": [95, 99]},
    ),
    "puertos simar": (
        "  PUERTOS DEL ESTADO\n  CODIGO : 1052048\n  LONGITUD : -9.000 E\n\n LISTA DE PARAMETROS\n"
        " Hm0    : Altura significante Espectral   (m)\n Tm02   : Periodo Medio 0 y 2  (s)\n"
        " DirM   : Direccion Media de PROCEDENCIA  (0=N,90=E)\n\n El dato nulo es -99.9\n\n"
        " LISTADO DE DATOS\n\n"
        " AA MM DD HH   Hm0  Tm02    Tp  DirM  Hm0_V DirM_V Hm0_F1 VelV DirV\n\n"
        "1958 01 04 00   1.2   4.5   8.1   295    0.3     10    1.0  5.0   20\n"
        "1958 01 04 01 -99.9 -99.9 -99.9 -99.9    0.3     10    1.0  5.0   20\n",
        "1958-01-04 00:00",
        {"Hs": [1.2, GAP], "Tp": [8.1, GAP], "Tz": [4.5, GAP], "direction": [295, GAP]},
    ),
    "puertos tide gauge": (
        "Valor nulo: -9999.9\nFecha (GMT)\tNivel del mar (cm)\tMarea astronómica (cm)\n"
        "2020 01 02 03\t215\t200\n2020 01 02 04\t99\t90\n",
        "2020-01-02 03:00",
        {"level": [2.15, 0.99]},
    ),
    "cefas": (
        "Time (GMT),Significant wave height (Hm0) (m),Maximum wave height (m),"
        "Dominant (peak) wave period (s),Average (zero crossing) wave period (s),"
        "Dominant (peak) wave direction (degrees),Temperature (°C)\n"
        "2020-01-02T03:00:00,1.2,2.0,8.1,4.5,95,9\n2020-01-02T03:30:00,1.3,2.1,,4.6,99,9\n",
        "2020-01-02 03:00",
        {"Hs": [1.2, 1.3], "Tp": [8.1, GAP], "Tz": [4.5, 4.6], "direction": [95, 99]},
    ),
    "channel coast": (
        "Date/Time (GMT)\tLatitude\tLongitude\tFlag\tHs(Hm0)(m)\tHmax(m)\tTp(s)\tTz(Tm)(s)\t"
        "Dirp(degrees)\tSpread(deg)\tSST(degC)\n"
        + "".join(
            f"02-Jan-2020 0{i}:00:00\t50.7\t-1.6\t{flag}\t1.2\t2.0\t8.1\t4.5\t95\t20\t9999\n"
            for i, flag in enumerate([0, 1, 2, 3, 4])
        ),
        "2020-01-02 00:00",
        {
            "Hs": [1.2, GAP, 1.2, 1.2, 1.2],
            "Tp": [8.1, GAP, GAP, 8.1, 8.1],
            "Tz": [4.5, GAP, 4.5, 4.5, 4.5],
            "direction": [95, GAP, GAP, GAP, 95],
        },
    ),
    "bodc": (
        "Port:              P000\nSite:              Example\nLatitude:          57.14325\n"
        "Start Date:        01JAN1946-00.00.00\n"
        "Datum information: The data refer to Admiralty Chart Datum (ACD)\n"
        "Parameter code:    ASLVZZ01 = Surface elevation (unspecified datum) of the water body\n"
        "  Cycle    Date      Time      ASLVZZ01     Residual  \n"
        " Number yyyy mm dd hh mi ssf           f            f \n"
        "     1) 1946/01/01 00:00:00      3.6000      -0.1500  \n"
        "     2) 1946/01/01 01:00:00    -99.0000N    -99.0000N \n"
        "     3) 1946/01/01 02:00:00      7.9000M      4.2000M \n"
        "     4) 1946/01/01 03:00:00      2.2000T     -0.2000T \n",
        "1946-01-01 00:00",
        {"level": [3.6, GAP, GAP, 2.2]},
    ),
    "meds waves": (
        "STN_ID,DATE,Q_FLAG,LATITUDE,LONGITUDE,DEPTH,VCAR,VTPK,VWH$,VCMX,VTP$,WDIR,WSPD,WDIR,\n"
        + "".join(
            f"C00001,01/02/2020 0{i}:20,{flag},48.8,126.0,73.0,1.2,8.1,1.3,2.2,8.0,200,5,201\n"
            for i, flag in enumerate([1, 3, 4, 5, 6])
        ),
        "2020-01-02 00:20",
        {"Hs": [1.2, GAP, GAP, 1.2, 1.2], "Tp": [8.1, GAP, GAP, 8.1, 8.1]},
    ),
    "meds levels": (
        "Station_Name,Example, N.S.\nStation_Number,490\nLatitude_Decimal_Degrees,44.666667\n"
        "Datum,CD\nTime_zone,AST\nSLEV=Observed Water Level\nObs_date,SLEV(metres)\n"
        "2003/01/01 05:00,0.57,\n2003/01/01 06:00,0.63,\n",
        "2003-01-01 09:00",
        {"level": [0.57, 0.63]},
    ),
    "candhis": (
        "DateHeure;H13D;HMAXD;TH13D;TAVGD;HM0;TP;T02;TE;THETAP;THETAM\n"
        "2020-01-02 03:00:00;1.1;2.0;7.0;5.0;1.2;8.1;4.5;6.5;90;95\n"
        "2020-01-02 03:30:00;1.1;2.0;7.0;5.0;999.999;999.999;4.6;6.5;90;99\n",
        "2020-01-02 03:00",
        {
            "Hs": [1.2, GAP],
            "Tp": [8.1, GAP],
            "Tz": [4.5, 4.6],
            "Tm10": [6.5, 6.5],
            "direction": [95, 99],
        },
    ),
    "refmar": (
        "# Station : EXEMPLE\n# Longitude : -4.49\n# Fuseau horaire : UTC\n# Unité : m\n"
        "# Source 1 : Données brutes temps réel\n# Date;Valeur;Source\n"
        "02/01/2020 03:00:00;4.9;1\n02/01/2020 03:00:00;4.1;4\n03/01/2020 03:00:00;4.3;1\n",
        "2020-01-02 03:00",
        {"level": [4.1, 4.3]},
    ),
    "queensland": (
        "Date/Time (AEST),Hs (m),Hmax (m),Tz (s),Tp (s),Peak Direction (degrees),SST (degrees C)\n"
        "2020-01-01T05:00,1.2,2,4.5,8.1,95,25\n2020-01-01T05:30,-99.9,2,4.6,8.2,99,25\n",
        "2019-12-31 19:00",
        {"Hs": [1.2, GAP], "Tp": [8.1, 8.2], "Tz": [4.5, 4.6], "direction": [95, 99]},
    ),
    "australian sea level": (
        " Date & UTC Time,Sea Level,Water Temperature,Residuals,Wind Direction,Example Bay\n"
        "01-Jan-2020 00:00, 2.1,28.0,0.1,100\n01-Jan-2020 01:00,-9999,28.0,-9999,100\n",
        "2020-01-01 00:00",
        {"level": [2.1, GAP]},
    ),
    "groups above the header": (
        ",Total,,Swell,\nDate (AWST),Hs (m),Tp (s),Hs (m),Tp (s)\n"
        "13/01/2020 08:00,1.2,8.1,0.9,14\n13/01/2020 09:00,1.3,8.2,0.8,14\n",
        "2020-01-13 00:00",
        {"Hs": [1.2, 1.3], "Tp": [8.1, 8.2]},
    ),
    "cdip": (
        "YEAR MO DY HR MN   Hs    Tp   Dp   Depth    Ta   Temp\n"
        "        UTC         m   sec  deg       m   sec  Sfc(C)\n"
        "2020 01 02 03 00  1.20  8.10 295   550.0  5.50   15.0\n"
        "2020 01 02 03 30  1.30  8.20              5.60   15.0\n"
        "2020 01 02 04 00  1.40  8.30 290   550.0  5.70   15.0\n",
        "2020-01-02 03:00",
        {
            "Hs": [1.2, 1.3, 1.4],
            "Tp": [8.1, 8.2, 8.3],
            "Tm": [5.5, 5.6, 5.7],
            "direction": [295, GAP, 290],
        },
    ),
    "erddap": (
        "station_id,time,SignificantWaveHeight,PeakPeriod,PeakDirection,UpcrossPeriod,QC_Flag\n"
        ",UTC,cm,s,degrees_true,s,\n"
        "B,2020-01-02T03:00:00Z,99,8.1,95,4.5,1\nB,2020-01-02T03:30:00Z,130,NaN,99,4.6,1\n"
        "B,2020-01-02T04:00:00Z,900,8.1,99,4.6,4\n",
        "2020-01-02 03:00",
        {
            "Hs": [0.99, 1.3, GAP],
            "Tp": [8.1, GAP, GAP],
            "Tz": [4.5, 4.6, GAP],
            "direction": [95, 99, GAP],
        },
    ),
    "copernicus in situ": (
        "parameter,platformId,time,longitude,latitude,depth,value,valueQc\n"
        "VHM0,62001,2020-01-02T03:00:00.000Z,-5,45,0,1.2,1\n"
        "VTPK,62001,2020-01-02T03:00:00.000Z,-5,45,0,8.1,1\n"
        "TEMP,62001,2020-01-02T03:00:00.000Z,-5,45,0,13,1\n"
        "VHM0,62001,2020-01-02T04:00:00.000Z,-5,45,0,9.2,4\n"
        "VTPK,62001,2020-01-02T04:00:00.000Z,-5,45,0,8.2,2\n",
        "2020-01-02 03:00",
        {"Hs": [1.2, GAP], "Tp": [8.1, 8.2]},
    ),
    "coriolis": (
        "PLATFORM,DATE (YYYY-MM-DDTHH:MI:SSZ),DATE_QC,SLEV LEVEL1 (meter),SLEV_QC,"
        "VHM0 LEVEL1 (meter),VHM0_QC\n"
        "B,2020-01-02T03:00:00Z,1,3.2,1,1.2,1\nB,2020-01-02T04:00:00Z,1,3.3,1,7.7,4\n",
        "2020-01-02 03:00",
        {"Hs": [1.2, GAP], "level": [3.2, 3.3]},
    ),
    "imos": (
        "site_name,TIME,TIME_quality_control,WHTH,WMXH,WPMH,WPPE,WPDI,WSSH,WAVE_quality_control\n"
        "B,2020-01-02T03:00:00Z,1,1.1,2,5,9,100,1.2,1\nB,2020-01-02T04:00:00Z,1,9,9,5,9,100,9,4\n",
        "2020-01-02 03:00",
        {"Hs": [1.2, GAP], "Tp": [9, GAP], "Tz": [5, GAP], "direction": [100, GAP]},
    ),
    "french words": (
        "Date (TU);Hauteur de houle (m);Direction de provenance (°);Qualité\n"
        "13/01/2020 00h00;1,2;200;valide\n13/01/2020 01h00;9,2;200;non valide\n"
        "13/01/2020 02h00;9,3;200;invalide\n",
        "2020-01-13 00:00",
        {"Hs": [1.2, GAP, GAP], "direction": [200, GAP, GAP]},
    ),
    "gesla": (
        "# FORMAT VERSION 5.0\n# SITE NAME Example\n# TIME ZONE HOURS 1\n# NULL VALUE -99.9999\n"
        "# COLUMN 1 Date yyyy/mm/dd\n# COLUMN 2 Time hh:mm:ss\n# COLUMN 3 Observed sea level (m)\n"
        "# 3 - doubtful value\n# 4 - isolated spike or wrong value\n# 5 - missing value\n#\n"
        "2020/01/01 01:00:00   1.2300 1 1\n2020/01/01 02:00:00 -99.9999 5 0\n"
        "2020/01/01 03:00:00   3.4000 3 1\n2020/01/01 04:00:00   2.1000 1 0\n",
        "2020-01-01 00:00",
        {"level": [1.23, GAP, GAP, GAP]},
    ),
    "rijkswaterstaat waves": (
        "MEETPUNT_IDENTIFICATIE;GROOTHEID_ CODE;EENHEID_CODE;WAARNEMINGDATUM;"
        "WAARNEMINGTIJD (MET/CET);NUMERIEKEWAARDE;KWALITEITSOORDEEL_CODE\r"
        "A;Hm0;cm;01-07-2022;12:00:00;120;Normale waarde\r"
        "A;Hm0;cm;01-07-2022;12:10:00;999999999;Hiaat waarde\r"
        "A;Tm02;s;01-07-2022;12:00:00;4,5;Normale waarde\r",
        "2022-07-01 11:00",
        {"Hs": [1.2, GAP], "Tz": [4.5, GAP]},
    ),
    "co-ops": (
        '"Date","Time (GMT)","Predicted (ft)","Preliminary (ft)","Verified (ft)"\n'
        '"2021/12/20","00:00","5","-","1"\n"2021/12/20","00:06","5","2","-"\n',
        "2021-12-20 00:00",
        {"level": [0.3048, 0.6096]},
    ),
    "canadian hydrographic service": (
        "Date (UTC),observations(m),predictions(m)\n"
        "2020-01-02 03:00,1.2,1.0\n2020-01-02 03:01,,1.1\n",
        "2020-01-02 03:00",
        {"level": [1.2, GAP]},
    ),
    "environment agency": (
        "dateTime,measure,value\n"
        "2020-01-02T03:00:00Z,measures/E70039-level-tidal_level-Mean-15_min-mAOD,1.2\n",
        "2020-01-02 03:00",
        {"level": [1.2]},
    ),
    "open-meteo": (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "54.5,10.2,0.0,3600,Europe/Berlin,GMT+1\n\n"
        "time,wave_height (m),wave_direction (°),swell_wave_height (m)\n"
        "2020-01-02T04:00,1.2,95,0.4\n2020-01-02T05:00,1.3,99,0.4\n",
        "2020-01-02 03:00",
        {"Hs": [1.2, 1.3], "direction": [95, 99]},
    ),
    "erddap json": (
        json.dumps(
            {
                "table": {
                    "columnNames": ["time", "sea_level"],
                    "columnUnits": ["UTC", "millimeters"],
                    "rows": [["2020-01-02T03:00:00Z", 1200], ["2020-01-02T04:00:00Z", None]],
                }
            }
        ),
        "2020-01-02 03:00",
        {"level": [1.2, GAP]},
    ),
}


@pytest.mark.parametrize("agency", LAYOUTS)
def test_a_layout_opens_without_hints_on_its_own_clock(read, agency):
    text, first, values = LAYOUTS[agency]
    record = read(text)
    assert_values(record, **values)
    assert times(record)[0] == first
    assert not record.attrs["timezone_assumed"]
    assert agency == "australian sea level" or not said(record)


def test_a_column_that_is_blank_in_all_the_first_rows_shifts_no_other(read):
    rows = "".join(f"2000 01 {1 + i // 24:02} {i % 24:02}   6  2.74\n" for i in range(70))
    record = read("YYYY MM DD hh WD   WVHT  TIDE\n" + rows + "2000 02 01 00 186  2.74  1.00\n")
    assert_values(record, Hs=[2.74] * 71, level=[GAP] * 70 + [0.3048])


def test_a_preferred_column_that_is_mostly_empty_is_a_doubt(read):
    rows = [f"2020-01-02 {h:02}:00:00;1.1;{1.2 if h < 4 else 999.999}\n" for h in range(24)]
    record = read("DateHeure;H13D;HM0\n" + "".join(rows))
    assert "it has 4 values and 'H13D' 24" in said(record)


@pytest.mark.parametrize(
    "text",
    [
        "Date/Time,  Hs (m),  Tz (s)\n" + "10-OCT-1985 08:00,  1.723,  5.8,  ,checked\n" * 3,
        "#YY MM DD hh WDIR WSPD WVHT MWD and a remark\n#yr mo dy hr degT m/s m deg\n"
        + "2019 08 01 00 200 5.0 1.2 210\n" * 3,
    ],
)
def test_a_header_that_does_not_fit_its_rows_is_named_as_the_cause(read, text):
    with pytest.raises(bw.RecordError, match="The header on line 1 has"):
        read(text)


def test_the_column_that_is_suggested_is_no_flag(read):
    with pytest.raises(bw.RecordError, match=r"\{'Hs': 'rad'\} or columns=\{'level': 'rad'\}"):
        read("time,qc,rad\n2020-01-02 03:00,1,1.2\n")


def test_uhslc_has_no_header_and_is_in_millimetres(read):
    record = read("2020,1,2,3,1200\n2020,1,2,4,-32767\n", "h057.csv")
    assert_values(record, level=[1.2, GAP])
    assert times(record)[0] == "2020-01-02 03:00"


def test_levels_on_two_datums_need_a_choice(read):
    text = "time,Water_Level_LAT,Water_Level_OD_Malin\nUTC,m,m\n2020-01-02T03:00:00Z,4.0,1.1\n"
    with pytest.raises(bw.RecordError, match=r"columns=\{'level': 'Water_Level_LAT'\}"):
        read(text)
    assert_values(read(text, columns={"level": "Water_Level_OD_Malin"}), level=[1.1])


def test_the_coops_service_does_not_say_whether_it_gives_feet(read):
    text = "Date Time, Water Level, Sigma, F, R, L, Quality\n2020-01-02 03:00,2.0,0.01,0,0,0,v\n"
    assert "feet" in said(read(text))
    assert_values(read(text, units={"level": "feet"}), level=[0.6096])


DIA = "[IDT;*DIF*;A]\n[W3H]\nPAR;WATHTE\nEHD;I;cm\n[RKS]\nTYD;20200101;0000;20200101;0200;60;min\n"


def test_dia_values_get_their_times_from_the_header(read):
    record = read(DIA + "[WRD]\n5/0:-99/0:\n120/99:\n")
    assert_values(record, level=[0.05, -0.99, GAP])
    assert times(record)[-1] == "2020-01-01 02:00"
    with pytest.raises(bw.RecordError, match=r"promises 3 values.*truncated"):
        read(DIA + "[WRD]\n5/0:-99/0:12")
