"""The vocabulary of column names."""

import re
import unicodedata
from functools import lru_cache

MEAN_PERIODS = ("Tm", "Tz", "Tm10")
PERIODS = ("Tp", *MEAN_PERIODS)
QUANTITIES = ("Hs", *PERIODS, "direction", "level")
BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")

SURGE = "(storm|waterlevel)?surge(height|level)?|residuals?|residuo|surcote|opzet"
TIDE = "tide|(tide|tidal)height"
ANY_DIRECTION = "dir|direction(deprovenance)?|direccion(deprocedencia)?|richting"
_SENSE = "(going|coming)?(to|towards?|from)"
_MEAN_DIRECTION = (
    "mwd|vmdr|mdir|dirm|dmd|dm|thetam|th0|thq|wavedm|wdirbuoy|(mean|average)?wavedir(ection)?(th0)?"
    "|meandir(ection)?|(wave)?directionmean|wavemeandir(ection)?|golfrichting"
    "|(seasurface)?wave(mean)?fromdirection|dir(ecc(ion)?)?media(deproced(encia)?)?"
    "|direccion(media)?del?oleaje|direction(moyenne)?(delahoule|desvagues)"
    "|directionmoyenne|waves?comingfromdirection|vagriktning(medel.*)?|파향|波向"
)
_PEAK_DIRECTION = (
    "dp|dirp|pdir|pwd|dmdp|vped|thetap|wavedp|wpdi|dirtp(true)?|dir(ection)?(au|de)?pic"
    "|(peak|dominant)(wave)?dir(ection)?|wavepeakdir(ection)?|(wave)?directionpeak"
    "|seasurfacewavefromdirectionatvariance.*"
    "|direcc(ion)?depico(deproced(encia)?)?|wpdir|thtp|tdir|vagriktningvidtp"
)

# Whole names without spaces or units, in order of preference. Names of one rank are rivals.
_RANKS = {
    "Hs": (
        "hs|hsig|hm0|hmo|swh|wvht|wavht|vhm0|vcar|wavehs|wavehm0|wssh|hsignificant"
        "|(spectral)?sig(n|nif|nificant)?(wave)?(height|ht|hgt)(hm0|hs)?"
        "|(seasurface)?wavesignificantheight|waveheight(significant|sig)?|wavehtsig|thgt"
        "|significantheightofcombinedwindwavesandswell"
        "|alturasignif(icante|icativa)?(espectral|del?oleaje|deola)?|alturade(la)?olas?(signif.*)?"
        "|hauteursignificative(spectrale)?(desvagues)?|altezzasignificativa"
        "|(significante)?golfhoogte|signifikantewellenhohe|wellenhohe|hauteurde(la)?houle"
        "|vaghojdsignifikant.*|signifikant(vaghojd|bølgehøyde)|유의파고|有義波高|有效波高",
        "h13d?|vtdh|파고|whth|vavh|vwh|vghs|gtdh[a-z]{2}\\d\\d|waves?",
    ),
    "Tp": (
        "tp|tp1|tpeak|dpd|pp1d|vtpk|wavetp|wppe|pwp|(spectral|wave)?peak(wave)?period(tp)?"
        "|dominant(wave)?period|(wave)?periodpeak|.*periodatvariancespectraldensitymaximum"
        "|periodo(de|di)?(pico|picco)|periode(de|au|du)?pic|piekperiode|peakperiode"
        "|vagperiodpeak.*|첨두주기|谱峰周期",
        "vtp|tps|rtpeak|tpsmoo|tper|gtpk[a-z]{2}\\d\\d",
    ),
    "Tm": (
        "tm",
        "tm01|t01|tm1|mp1|vtm01|wpfm|.*firstfrequencymoment|(periodomedio|(mean)?(wave)?period)tm?01",
        "ta|tmean|waveta|wavetm|(mean|average|avg)(wave)?period|(seasurface)?wavemeanperiod"
        "|(wave)?period(mean|avg)|periodomedio|periodemoyenne|gemiddeldeperiode"
        "|vagperiodmedel.*|평균파?주기|平均周期",
        "waveperiod",
    ),
    "Tz": (
        "tm02|t02|tm2|vtm02|mp2|.*secondfrequencymoment|(periodomedio|(mean)?(wave)?period)tm?02",
        "tz|vtza|wavetz|wpmh|tavgd?|(mean|average)?(wave)?(zero)?(up|down)?cross(ing)?(wave)?period"
        "|seasurfacewave(mean)?zeroupcrossing(wave)?period|gtza[a-z]{2}\\d\\d",
        "apd",  # NDBC computes it as the root of m0 / m2
    ),
    "Tm10": (
        "v?tm10|tmm10?|t0m1|tmin10|(mean)?(wave)?energy(wave)?period(te)?"
        "|.*inversefrequencymoment|((mean|spectral)?(wave)?period)tm10",
        "te|mwp",
    ),
    "direction": (
        f"({_MEAN_DIRECTION})((coming)?from)?",
        f"({_MEAN_DIRECTION}){_SENSE}|(seasurface|mean)?wave(mean)?todirection",
        f"({_PEAK_DIRECTION})((coming)?from)?",
        f"({_PEAK_DIRECTION}){_SENSE}|seasurfacewavetodirectionatvariance.*",
        f"({ANY_DIRECTION})({_SENSE})?",
    ),
    "level": (
        "(observed|measured|total|still)?(sea|water|seawater|tide|tidal)?(level|lvl)|wl|swl|twl"
        "|slev|ssh|zos|wathte|waterhoogte|waterstand|wasserstand|aslv[a-z0-9]{2}\\d\\d"
        "|(sea|water)surface(height|elevation)(above.*)?|verified"
        "|nivel(delmar|delagua|demarea)?|niveau(dela)?(mer|deau|marin)?|hauteurdeau"
        "|livello(idrometrico|delmare)?"
        "|nivh?|havsvattenstand(rh2000|rw)?(minutvarde)?|vannstand|vandstand|(관측|실측)?조위|潮位",
        TIDE,
        SURGE,
    ),
}
# Names that hold a known word among others, such as Hs_buoy. They rank below all whole names.
_WORDS = {
    "Hs": r"hs|hsig|hm0|swh|wvht|wave height|significant height",
    "Tp": r"tp|peak (wave )?period",
    "Tm10": r"tm ?1 ?0|tmm10|energy (wave )?period",
    "Tz": r"tz|tm? ?0 ?2|zero (up |down )?crossing (wave )?period",
    "Tm": r"tm|tm ?0 ?1|mean (wave )?period",
    "direction": r"mwd|wave dir(ection)?",
    "level": r"(water|sea|tide|tidal) ?level|wl|slev|tide|nivel|waterstand|waterhoogte",
}
_NOT = dict.fromkeys(QUANTITIES, r"\b(dir|direction)\b") | {
    "Hs": r"\b(dir|direction|period)\b",
    "direction": r"\bperiod\b",
}
LOOSE = 100
_OTHER_THING = re.compile(
    r"\b(swell\d?|wind|windsea|ww|sw?\d|f\d|(?<! o )v|fondo|viento|current|corriente|max(imum|ima)?"
    r"|min(imum)?|std|sd|stdev|sigma|error|err|spread|qc|q|flags?|quality|qartod|status|count"
    r"|predicted|predictions?|astronomical|astro|astronomica|pred|dm|uncertainty|ratio|trend"
    r"|units?|name|source|method|tz cd|(mean|average|rms|highest) (wave )?height"
    r"|sea(?! (level|surface|water))|pres(s|sure|ion|sion|sao|sione)?(?! (sensor|gauge|transducer))"
    r"|atm|atmospheric|barometric|m?slp|air|luchtdruk|depth|bathymetry|floor|bed|bottom"
    r"|profundidade?"
    r"|profondeur|diepte|altitude|temp|temperatur[ae]|salinity|speed|velocity|battery|voltage)\b"
)
# In "height above sea level", the sea is only what something else is measured from.
_REFERENCE = re.compile(
    r"\b(above|below|under|at|to|sobre|bajo) (the |el )?(mean )?((sea|water) ?level|nivel)\b"
)
_OTHER_STANDARD = re.compile(
    r"swell|wind_wave|flag|wind_from|wind_to|precipitation|spread|^(air|surface_air|sea_floor)_"
    r"|^sea_water_|temperature|^(depth|altitude|height)$"
)
_GENERAL = "(wave )?(height|period|direction)"
_OTHER_STATISTIC = r"[ht]? ?(max|maximum|min|minimum|rms|1/10)\.?|highest|hmean|thmax"
_UNIT_WORD = re.compile(
    r"( in| en)? (m|cm|mm|ft|feet|(centi|milli)?met(er|re)s?|s|secs?|seconds|deg|degrees|degt|rad)$"
)
_FLAG = (
    r"q ?c|qf|q|flags?|flg|quality|qual|qualite|calidad|kwaliteit\w*|qualitat|kvalitet|qartod|qa"
)
_FLAG_FILLER = rf"\b({_FLAG}|code|control|data|value|agg|primary|wave|ind|indicator|e|de)\b"
_TIME = (
    r"date|time|datetime|timestamp|datum|fecha|data|dateheure|heure|hora|ora|tijd|zeit|uhrzeit"
    r"|epoch|utc|gmt|datenum|waarneming(datum|tijd)|y{2,4}mmdd\w*|hhmm"
    r"|tid|waktu|tanggal|jam|일시|관측(시간|시각|일시)|日時|时间"
)
_PARTS = {
    "year": "year|yr|yy|yyyy|aa|aaaa|ano|anio|annee|an|jaar|jahr|anno"
    "|(dec|decimal|fractional)year|year(dec|decimal|frac|fraction)",
    "month": "month|mo|mon|mm|mes|mois|maand|monat|mese",
    "day": "day|dd|dy|dia|jour|jj|dag|tag|giorno",
    "ordinal": "doy|dayofyear|yearday|julianday|jday",
    "hour": "hour|hours|hh|hr|hrs|hora|heure|uur|stunde|ora",
    "minute": "minutes?|min|mn|mi|minuto|minuut",
    "second": "second|sec|ss",
}


def fold(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text)
    bare = "".join(c for c in parts if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", bare).lower()  # Korean syllables are put together again


def words(name: str) -> str:
    """The words of a name, without what stands in brackets."""
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", BRACKETS.sub(" ", name.partition(" #")[0]))
    return " ".join(re.findall(r"[^\W_]+", fold(name)))


def key(name: str) -> str:
    """A name without case, accents, spaces or brackets."""
    return words(name).replace(" ", "")


@lru_cache(maxsize=4096)
def recognise(name: str) -> tuple[str, int] | None:
    """The quantity that a column's name stands for, and the rank of that name."""
    if len(name) > 200:
        return None
    found = _recognise(name)
    if found and found[0] == "Tm":  # in "Mean period (Tm02)" and "Tm(-1,0)", the bracket says which
        for remark in BRACKETS.findall(name):
            closer = next(
                filter(None, map(_recognise, (remark, f"{remark} period", f"Tm {remark}"))), None
            )
            if closer and closer[0] in ("Tz", "Tm10"):
                return closer[0], max(closer[1], found[1] if found[1] == LOOSE else 0)
    return found


def _recognise(name: str) -> tuple[str, int] | None:
    remarks = [fold(text).strip() for text in BRACKETS.findall(name)]
    if "sea" in remarks or re.search(r"swell|wind|predict|astro|flag|\bqc\b", " ".join(remarks)):
        return None
    spaced = words(name)
    if re.match(r"(?i)\s*t_?m_?[-\u2212]1\b(?![,. _]?0)", name):  # Tm-1 is not Tm1
        spaced = re.sub(r"^t ?m ?1", "tm10", spaced)
    if not re.fullmatch("[ht] [sm]", spaced):  # in H_s and T_m, that is no unit
        spaced = _UNIT_WORD.sub("", spaced)
    spaced = re.sub(r"(?<=^\w{4}) level\d$", "", spaced)  # Coriolis numbers a platform's depths
    spaced = re.sub(r"^(annual|yearly|monthly|daily) max(imum|ima)? ", "", spaced)
    if re.fullmatch(_GENERAL, spaced):  # "Wave period (peak)": the bracket says which
        for remark in remarks:
            mean_height = remark == "mean" and spaced.endswith("height")
            if mean_height or re.fullmatch(_OTHER_STATISTIC, remark):
                return None
            if found := recognise(remark) or (
                re.fullmatch("peak|dominant|mean|significant", remark)
                and recognise(f"{remark} {spaced}")
            ):
                return found
    for quantity, ranks in _RANKS.items():
        for rank, pattern in enumerate(ranks):
            if re.fullmatch(pattern, spaced.replace(" ", "")):
                partition = pattern.count(".*") and re.search("swell(?!$)|wind wave ", spaced)
                return None if partition else (quantity, rank)
    if not _OTHER_THING.search(spaced) and not is_time(name):
        for quantity, pattern in _WORDS.items():
            of_another = re.search(_NOT[quantity], spaced)
            if re.search(rf"\b({pattern})\b", _REFERENCE.sub("", spaced)) and not of_another:
                return quantity, LOOSE
    return None


def quantity_of(name: str) -> str | None:
    """The quantity that a column's name stands for."""
    found = recognise(name)
    return found[0] if found else None


def meaning_of(name: str, standard: str, long_name: str) -> str:
    """Of a variable's name, CF standard name and long name, the one that says best what it is."""
    own, by_standard = recognise(name), recognise(standard)
    if _OTHER_STANDARD.search(standard) and not ("wind_and_swell" in standard or by_standard):
        return ""
    if re.search(r"(?i)precipitation|(air|atmospheric|level) pressure$", long_name):
        return ""
    if by_standard and by_standard[1] != LOOSE:
        # Hm0 and H1/3 share a standard name, and so do all mean periods in some files.
        vague = not own or own[1] == LOOSE or re.fullmatch(ANY_DIRECTION, key(name))
        exact = standard.endswith("moment") or not standard.endswith("mean_period")
        return standard if vague or (own and own[0] != by_standard[0] and exact) else name
    ranks = {text: found[1] for text in (name, standard, long_name) if (found := recognise(text))}
    return min(ranks, key=lambda text: ranks[text] == LOOSE, default="")


def flag_subject(name: str) -> str | None:
    """For a column of quality codes, the key of what it judges ('' for the row); else None."""
    spaced = words(name) + (" flag" if re.search(r"(?i)[(\[](flag|qc)[)\]]", name) else "")
    if not re.search(rf"\b({_FLAG})\b", spaced) or spaced == "q" or "tests" in spaced:
        return None
    whole = re.sub(rf"\b({_FLAG}|agg|code|control)\b", "", spaced).replace(" ", "")
    return whole if re.sub(_FLAG_FILLER, "", spaced).strip() else ""


def is_time(name: str) -> bool:
    """Whether a name speaks of a date or a time."""
    return bool(re.search(rf"\b({_TIME})\b", words(name))) or key(name) == "t"


def time_part(name: str) -> str | None:
    """'year', 'month' and so on, for a column that holds one part of the time."""
    bare = re.sub(r"(utc|gmt|tu)$", "", key(name))
    return next((part for part, names in _PARTS.items() if re.fullmatch(names, bare)), None)


def same(given: str, name: str) -> bool:
    """Whether the user's word names a column, with or without its unit."""
    if fold("".join(given.split())) == fold("".join(name.split())):
        return True
    return not BRACKETS.search(given) and " #" not in given and key(given) == key(name) != ""
