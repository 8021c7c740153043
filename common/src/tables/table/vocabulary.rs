//! The ordinary English titles of each role that a column can have.

pub(crate) use crate::options::Role;

/// A role and its titles, in tiers of which each beats the next.
///
/// A title is its words, in any order, with hyphens between them. It ends in `+` if it must also
/// name a time or a unit, in `@` if a date, in `*` if it may name either, and in `#` if a number.
/// After `=` comes a title letter for letter.
#[derive(Clone, Copy)]
pub struct Wanted(pub Role, pub &'static [&'static str]);

/// From this tier of [`JOB`] on, a product may be the better name.
pub const WEAK_JOB_TIER: u32 = 2;

pub const JOB: Wanted = Wanted(
    Role::Job,
    &[
        "job",
        "manufacturing-order production-order mo work-order wo shop-order job-order order job-card \
         traveler traveller ticket work-ticket job-ticket factory-order",
        "lot batch",
        "sales-order customer-order so po purchase-order project",
    ],
);

pub const PRODUCT: Wanted = Wanted(
    Role::Product,
    &[
        "product part item",
        "sku article material model component finished-good end-item production workpiece pn \
         product-type part-type item-to-manufacture product-to-make",
        "routing route recipe",
    ],
);

pub const MACHINE: Wanted = Wanted(
    Role::Machine,
    &[
        "machine",
        "work-center resource work-station station manufacturing-work-center production-work-center",
        "equipment wc wc-vendor",
        "machine-center machine-group resource-group machine-type work-cell cell asset work-place \
         production-line machine-required machine-needed resource-required operation-machine \
         machine-used work-center-description machine-description",
    ],
);

pub const ALTERNATIVE: Wanted = Wanted(
    Role::Alternative,
    &[
        "alternative alternative-machine alternative-work-center alternative-resource alternative-wc \
       eligible-machine eligible-resource eligible-work-center machine-option possible-machine \
       allowed-machine capable-machine candidate-machine compatible-machine qualified-machine \
       backup-machine other-machine machine-list =machine2",
    ],
);

pub const ALTERNATIVE_TIME: Wanted = Wanted(
    Role::AlternativeTime,
    &["alternative+ alternative-run* alternative-process+ alternative-machine+ alternative-cycle*"],
);

/// The tier of [`STEP`] whose titles often mean something else.
pub const TIMID_STEP_TIER: u32 = 4;

pub const STEP: Wanted = Wanted(
    Role::Step,
    &[
        "step",
        "sequence position operation-sequence operation-order routing-step route-step process-step \
         step-sequence operation-step task-sequence task-order process-sequence routing-sequence \
         route-sequence step-order sequence-order work-step job-step operation-position",
        "operation#",
        "operation task activity stage routing-operation job-operation operation-activity",
        "order process-order phase process job-sequence routing-line",
    ],
);

/// From this tier of [`DURATION`] on, a time per piece is the better source.
pub const WEAK_DURATION_TIER: u32 = 4;

pub const DURATION: Wanted = Wanted(
    Role::Duration,
    &[
        "duration",
        "process+ run+ operation+",
        "+ pt",
        "run machine+ machine-run* machine-process+ work+ task+ job+ step+ production+ machining+ \
         execution+ activity+ operating+ operation-run* required+ needed+ routing+ work-center+ \
         =processing",
        "labor+ labor-run*",
    ],
);

/// Also any title of [`DURATION`] that says "per piece".
pub const UNIT_TIME: Wanted = Wanted(
    Role::UnitTime,
    &[
        "unit+ piece+ unit-run* unit-process+ piece-run* unit-production+ unit-machine+ unit-cycle* \
         run-rate+",
        "cycle* machine-cycle* takt* ct*",
    ],
);

/// Each with "per hour" or the like.
pub const RATE: Wanted = Wanted(
    Role::Rate,
    &["piece unit part quantity item rate run-rate production-rate output output-rate speed \
       throughput rate-piece rate-unit"],
);

pub const BASE_QUANTITY: Wanted = Wanted(Role::BaseQuantity, &["base-quantity process-quantity"]);

pub const QUANTITY: Wanted = Wanted(
    Role::Quantity,
    &[
        "quantity operation-quantity",
        "order-quantity ordered-quantity job-quantity production-quantity required-quantity \
         quantity-needed quantity-to-make quantity-to-produce quantity-to-build work-order-quantity \
         wo-quantity mo-quantity make-quantity run-quantity target-quantity quantity-to-manufacture",
        "open-quantity remaining-quantity balance-quantity quantity-due outstanding-quantity \
         start-quantity release-quantity input-quantity",
        "lot-size batch-size order-size lot-quantity batch-quantity piece unit demand no-piece \
         no-unit no-part no-item piece-count ordered unit-ordered piece-ordered unit-required",
    ],
);

pub const SETUP: Wanted = Wanted(
    Role::Setup,
    &[
        "setup* machine-setup* operation-setup* fixed-setup* batch-setup* set+",
        "changeover* make-ready* preparation+ setup-changeover*",
        "labor-setup* fixed+",
    ],
);

pub const WAIT: Wanted = Wanted(
    Role::Wait,
    &[
        "wait* wait-after* delay-after* move* transport+ transfer+ travel+ transit+ cooling+ drying+ \
       curing+ lag* dwell+ post-operation+ cooling-wait* wait-move* cooldown*",
    ],
);

pub const RELEASE: Wanted = Wanted(
    Role::Release,
    &[
        "release*",
        "earliest-start* earliest* not-before* start-not-before* job-release* order-release*",
        "arrival* ready* available* available-from* ready-from* material-ready* material-available* \
         material@ material-arrival* job-arrival* release-on",
    ],
);

pub const DUE: Wanted = Wanted(
    Role::Due,
    &[
        "due* deadline* due-by* due-on order-due* job-due*",
        "required@ required-by* needed@ needed-by* finish-by* complete-by* required-due* \
         latest-finish* latest-end* customer-due* edd production-due* production-deadline* \
         order-deadline* job-deadline* delivery-deadline* wo-due* mo-due* work-order-due*",
        "delivery@ delivery delivery-due* delivery-by* promise* promise-delivery@ ship@ ship-by* \
         requested@ requested-delivery@ required-delivery@ requested-ship@ promise-ship@ target@ \
         commit@ want@",
    ],
);

pub const WEIGHT: Wanted = Wanted(
    Role::Weight,
    &["weight job-weight order-weight priority-weight tardiness-weight importance \
       tardiness-penalty late-penalty lateness-weight"],
);

pub const PRIORITY: Wanted =
    Wanted(Role::Rank, &["priority job-priority order-priority priority-level rank urgency"]);

pub const FAMILY: Wanted = Wanted(
    Role::Family,
    &[
        "family setup-family setup-group setup-class changeover-family changeover-group",
        "product-family part-family item-family job-family setup-type =setupcode product-group",
    ],
);

pub const AFTER: Wanted = Wanted(
    Role::After,
    &[
        "after predecessor depend-on depend dependency prerequisite predecessor-job predecessor-order \
       predecessor-wo predecessor-work-order preceding-job preceding-order after-job after-order \
       previous-job start-after wait-for follow must-follow immediate-predecessor blocked-by \
       requires predecessor-operation predecessor-task predecessor-step depend-on-job \
       depend-on-order",
    ],
);

pub const BEFORE: Wanted =
    Wanted(Role::Before, &["successor successor-job successor-order feeds feeds-into goes-into"]);

pub const ROUTE: Wanted =
    Wanted(Role::Route, &["route routing machine-sequence machine-order machine-route"]);

pub const INSTANCE: Wanted = Wanted(Role::Instance, &["instance problem-instance scenario"]);

pub const COUNT: Wanted = Wanted(
    Role::Count,
    &[
        "count machine-count no-machine quantity machine-quantity no-unit no-resource copies \
         parallel-machine identical-machine no-identical-machine no-parallel-machine how-many \
         no-station machine-available quantity-available unit-available =machines =number",
        "unit available parallel capacity",
    ],
);

pub const GROUP: Wanted = Wanted(
    Role::Group,
    &["group machine-group resource-group pool work-center wc", "machine-type type"],
);

pub const MEMBER: Wanted = Wanted(Role::Machine, &["member name", "="]);

pub const FROM: Wanted = Wanted(
    Role::From,
    &[
        "from from-family from-product from-part from-item from-job from-type from-group from-setup \
       from-material from-color from-sku previous previous-family previous-product before",
    ],
);

pub const TO: Wanted = Wanted(
    Role::To,
    &["to to-family to-product to-part to-item to-job to-type to-group to-setup to-material \
       to-color to-sku next next-family next-product after"],
);

pub const CHANGEOVER_TIME: Wanted =
    Wanted(Role::Duration, &["changeover* setup* change+ transition+ cleaning+", "duration +"]);

pub const DAYS: Wanted = Wanted(
    Role::Days,
    &["=days =day =weekday =weekdays =dayofweek =daysofweek =dayoftheweek =daysoftheweek \
       =workdays =workday =workingdays =shiftdays =dow =daysdate =daydate =dayordate"],
);

pub const DATE: Wanted = Wanted(
    Role::Date,
    &["@ holiday@ exception@ closed@ closure@ shift@", "from@ start@ first@ valid-from* =firstday"],
);

pub const LAST_DATE: Wanted =
    Wanted(Role::LastDate, &["to@ end@ last@ until@ valid-to* valid-until* =lastday"]);

pub const START: Wanted = Wanted(
    Role::Start,
    &["start*", "begin* from* shift-start* shift-begin* work-start* open", "down down-from*"],
);

pub const END: Wanted = Wanted(
    Role::End,
    &[
        "end*",
        "finish* to* until* shift-end* shift-finish* work-end* close",
        "stop* up down-until* down-to*",
    ],
);

pub const HOURS: Wanted =
    Wanted(Role::Hours, &["=hours =workinghours =workhours =time =times =shifthours =shifttime"]);

pub const PAUSE_START: Wanted =
    Wanted(Role::PauseStart, &["break-start* break-from* lunch-start* lunch-from*"]);

pub const PAUSE_END: Wanted =
    Wanted(Role::PauseEnd, &["break-end* break-to* lunch-end* lunch-to*"]);

pub const OPERATION: Wanted = Wanted(Role::Operation, &["operation"]);
pub const PLAN_STEP: Wanted = Wanted(Role::Step, &["step"]);
pub const START_AT: Wanted = Wanted(Role::StartAt, &["=startat"]);
pub const END_AT: Wanted = Wanted(Role::EndAt, &["=endat"]);
pub const SET: Wanted = Wanted(Role::Set, &["=set"]);
pub const NAME: Wanted = Wanted(Role::Name, &["=name", "instance file"]);
pub const BEST_KNOWN: Wanted = Wanted(Role::BestKnown, &["best-known upper-bound", "optimum"]);

/// The lists whose words make up titles that are run together, such as `SETUPHRS`.
pub(super) const ALL: &[Wanted] = &[
    JOB,
    PRODUCT,
    MACHINE,
    ALTERNATIVE,
    ALTERNATIVE_TIME,
    STEP,
    DURATION,
    UNIT_TIME,
    RATE,
    BASE_QUANTITY,
    QUANTITY,
    SETUP,
    WAIT,
    RELEASE,
    DUE,
    WEIGHT,
    PRIORITY,
    FAMILY,
    AFTER,
    BEFORE,
    ROUTE,
    INSTANCE,
    COUNT,
    GROUP,
    MEMBER,
    FROM,
    TO,
    CHANGEOVER_TIME,
    DATE,
    LAST_DATE,
    START,
    END,
    PAUSE_START,
    PAUSE_END,
    NAME,
    BEST_KNOWN,
];

/// Each word, then its other spellings. Plurals need no entry.
pub(super) const SPELLINGS: &[&str] = &[
    "operation op opr oper opn",
    "sequence seq seqn",
    "quantity qty qnty quant qte",
    "no nr num number nbr nb",
    "center centre ctr cntr",
    "machine mach mch mc",
    "work wrk working",
    "production prod",
    "process proc processing",
    "duration dur",
    "setup su setting",
    "run running",
    "order ord",
    "manufacturing mfg manuf",
    "required req reqd rqd",
    "needed need",
    "standard std",
    "estimated est estimate",
    "planned plan plnd",
    "piece pc pce",
    "each ea",
    "alternative alt alternate",
    "predecessor pred",
    "dependency dependencies",
    "description desc descr",
    "date dt datetime",
    "time tm",
    "resource res",
    "group grp",
    "priority prio pri",
    "material mat matl",
    "delivery del deliv deliver",
    "position pos",
    "labor labour",
    "color colour",
    "release released rel",
    "promise promised",
    "commit committed",
    "wait waiting",
    "preparation prep",
    "cooling cool",
    "drying dry",
    "curing cure",
    "available avail",
    "previous prev",
    "remaining rem",
    "equipment equip",
    "cycle cyc",
    "family fam families",
    "ship shipping",
    "transport transportation",
    "customer cust",
    "index idx",
    "average avg",
];

/// Words that do not change what a title means, though a title without them is the better fit.
pub(super) const FILLERS: &str = "standard estimated planned expected total nominal average default \
                                  primary main assigned preferred";

/// Words that a title may end in to say that its column names something.
pub(super) const ENDINGS: &str = "id no code index reference ref key name";

/// Other words that titles are made of.
pub(super) const PARTICLES: &str = "time date per each of the in at uom measure percent";
