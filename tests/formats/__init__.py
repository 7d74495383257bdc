"""What users may have stored with a release. Add to these; never change them."""

import epimodel as em

LINK_V1 = (
    "#kappa=123456&response=weitz&days=900&delta_fatality_rate=0.007&omicron_arrival=2021-11-14&v=1"
)
LINK_V1_MEANS = em.scenario(
    "2023/baseline",
    kappa=123_456,
    response="weitz",
    days=900,
    delta_fatality_rate=0.007,
    omicron_arrival="2021-11-14",
)
DAMAGED_LINKS = [
    "#kappa=1234",
    "#kappa=0&v=2",
    "#r0=4&kappa=-1&v=1",
    "#r0=4&r0=5&v=1",
    "#omicron_arrival=2021-02-30&v=1",
    "#%3Cb%3Ekapa=1&v=1",
]
PREDICTIONS_V1 = {
    "skipped": '{"version":1,"guess":null}',
    "number": '{"version":1,"guess":400000}',
    "choice": '{"version":1,"guess":"It halves that too."}',
    "curve": '{"version":1,"guess":[1,2,3,4,5,6,7,8,9,10,11,12,13,null,null,null]}',
}
