"""The words that head a table's columns, in the main European languages."""

from collections.abc import Iterable, Mapping
from itertools import product

from estimation.formats.cells import key_of


def keys(words: str) -> tuple[str, ...]:
    return tuple(map(key_of, words.split()))


def names_of(spellings: Mapping[str, Iterable[str]]) -> dict[str, str]:
    return {key: field for field, found in spellings.items() for key in found}


QUANTITIES = {
    "sbp": keys(
        "sbp sys syst systolic systolicbp sysbp bpsys systole systolisch systolischer systolische systolique sistólica "
        "sistólico sis sist pas tas bovendruk skurczowe systolisk systoliskt övertryck systolinen yläpaine massima"
    ),
    "dbp": keys(
        "dbp dia diast diastolic diastolicbp diabp bpdia diastole diastolisch diastolischer diastolische diastolique "
        "diastólica diastólico pad tad onderdruk rozkurczowe diastolisk diastoliskt undertryck diastolinen "
        "alapaine minima"
    ),
    "map": keys("map pam mad meanarterial meanarterialpressure mitteldruck"),
    "pwv": keys("pwv pwg vop pulsewavevelocity"),
    "bp": keys(  # 120/80 in one cell
        "bp bloodpressure sbpdbp sysdia paspad blutdruck tension tensionartérielle tensiónarterial pression "
        "pressionartérielle presión presiónarterial pressione pressionearteriosa pressão pressãoarterial bloeddruk "
        "ciśnienie blodtryck blodtryk blodtrykk verenpaine"
    ),
}
# Words that a header means the same without, as in "Pression artérielle systolique".
FILLERS = frozenset(
    keys(
        "bp blood pressure blutdruck druck rr wert pression tension artérielle presión arterial pressione arteriosa "
        "pressão tensão bloeddruk druk ciśnienie krwi blodtryck blodtryk blodtrykk verenpaine value reading "
        "measurement of the de del della di da do du des der van la"
    )
)
_SOURCES = {
    "ref": keys("ref reference referenz referencia riferimento referentie referens referanse referencyjne"),
    "device": keys(
        "device dev test sut testdevice gerät geraet prüfgerät testgerät appareil dispositif dispositivo aparato "
        "apparecchio aparelho apparaat toestel urządzenie apparat laite"
    ),
    "calibration": keys("calibration cal kalibrierung calibración calibrazione kalibratie calibração"),
} | {
    f"obs{number}": tuple(
        f"{word}{number}"
        for word in keys("obs observer beobachter untersucher observateur observador osservatore waarnemer")
    )
    for number in (1, 2)
}
_PEOPLE = keys(
    "subject participant patient proband teilnehmer sujet sujeto paciente participante soggetto paziente sujeito "
    "proefpersoon deelnemer pacjent pasient deltagare potilas"
)
_DAYS = keys("date datum fecha data dato päivämäärä")
_CLOCKS = keys("time zeit uhrzeit heure hora ora orario tijd tijdstip godzina czas tid klokkeslæt aika")
_TAKEN = ("", *keys("measurement reading visit mess mesure medición misurazione medição meting pomiaru"))


def _either_order(words: Iterable[str], others: Iterable[str]) -> list[str]:
    return [key for word, other in product(words, others) for key in (word + other, other + word)]


_SHARED = {
    "subject": [*_either_order(_PEOPLE, ("", "id", "code", "no", "nr", "number")), "usubjid", "subjid", "seqn"],
    "id": keys("id recordid studyid item code codice código kennung"),  # the subject, unless another column is
    "date": _either_order(_DAYS, _TAKEN),
    "time": [
        *_either_order(_CLOCKS, _TAKEN),
        *map("".join, product(_DAYS, ("", "and", "und", "et", "y", "e", "en", "i", "och", "og"), _CLOCKS)),
        *keys("timestamp zeitpunkt zeitstempel horodatage measuredat"),
    ],
    "session": keys(
        "session visit sitzung besuch visite visita sesión sessione sessie bezoek redcapeventname eventname"
    ),
}
_DETAILS = {
    "sex": keys(
        "sex gender geschlecht sexe genre sexo género sesso genere geslacht płeć kön køn kjønn sukupuoli riagendr"
    ),
    "age": keys("age ageyears alter edad età leeftijd idade wiek ålder alder ikä ridageyr"),
    "arm_cm": keys(
        "arm armcm armcirc armcircumference armcircumferencecm upperarmcircumference muac armumfang oberarmumfang bras "
        "tourbras circonférencebras brazo perímetrobrazo circunferenciabrazo perímetrobraquial braccio "
        "circonferenzabraccio armomtrek braço circunferênciabraço obwódramienia armomkrets bmxarmc"
    ),
    "height_cm": keys(
        "height heightcm größe groesse körpergröße taille talla estatura altura altezza lengte wzrost längd"
    ),
    "weight_kg": keys("weight weightkg gewicht poids peso waga vikt vægt vekt paino"),
    "path_length_cm": keys("pathlength pathlengthcm path"),
    "consented_on": keys(
        "consent consentdate dateconsent consentedon einwilligung einwilligungsdatum dateconsentement "
        "fechaconsentimiento dataconsenso dataconsentimento datumtoestemming"
    ),
    "conditions": keys("conditions condition riskfactors comorbidities"),
    "group": keys("pregnancygroup"),
    "cuff": keys("cuff cuffsize manschette brassard manguito bracciale manchet braçadeira mankiet manschett"),
    "phase": keys("phase fase"),
    "step": keys("step schritt étape paso passo stap"),
}
_PULSES = keys(
    "hr heartrate pulse pulserate pul puls bpm hf herzfrequenz pouls fc fréquencecardiaque rythmecardiaque pulso "
    "pulsaciones frecuenciacardíaca pulsazioni battiti polso frequenzacardiaca frequênciacardíaca pulsação hartslag "
    "pols tętno syke pulssi"
)
SHARED_NAMES = names_of(_SHARED)
READING_NAMES = (
    SHARED_NAMES
    | names_of(_DETAILS)
    | names_of(
        {
            f"{source}_{quantity}": _either_order(_SOURCES[source], QUANTITIES[quantity])
            for source, quantity in product(_SOURCES, QUANTITIES)
        }
    )
    # A bare "Observer 1" holds 120/80, whereas a bare "Device" or "Reference" usually holds a name.
    | {key: f"{source}_bp" for source in ("obs1", "obs2") for key in _SOURCES[source]}
    # NHANES: the mercury sphygmomanometer, and the oscillometric device.
    | {"bpxsy": "ref_sbp", "bpxdi": "ref_dbp", "bpxosy": "device_sbp", "bpxodi": "device_dbp"}
)
MONITOR_NAMES = (
    SHARED_NAMES
    | names_of(QUANTITIES)
    | names_of(
        {
            "heart_rate": _PULSES,
            "asleep": keys("asleep sleep sleeping night schlaf nacht sommeil nuit sueño noche sonno notte slaap sono"),
            "awake": keys("awake wake wach éveil vigilia veglia wakker wakesleep sleepwake daynight tagnacht"),
            "zone": keys("timezone zeitzone fuseauhoraire zonahoraria fusoorario tijdzone fusohorário"),
            "id": keys("user benutzer utilisateur usuario utente gebruiker"),
        }
    )
)
