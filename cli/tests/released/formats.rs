//! The released items of `jssp_common::formats`.

use crate::*;

fn unit() {
    implements!(Unit: Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize + DeserializeOwned + Display + FromStr + Shareable);
    let _ = [Unit::Millisecond, Unit::Second, Unit::Minute, Unit::Hour, Unit::Day, Unit::Week];
    let _: &[Unit] = Unit::ALL;
    calls! {
        Unit::name(Unit) -> &'static str;
        Unit::spelled(&str) -> Option<Unit>;
        From::from(Unit) -> &'static str;
    }
}

fn invalid_shop() {
    implements!(InvalidShop: Clone + Debug + PartialEq + Eq + Error + Display + Shareable);
    calls! {
        InvalidShop::job(&InvalidShop) -> Option<JobId>;
    }
}

fn job_builder() {
    implements!(JobBuilder: Send + Sync + RefUnwindSafe + Debug);
    calls! {
        JobBuilder::release(&mut JobBuilder, i32) -> &mut JobBuilder;
        JobBuilder::due(&mut JobBuilder, i32) -> &mut JobBuilder;
        JobBuilder::weight(&mut JobBuilder, i32) -> &mut JobBuilder;
        JobBuilder::after(&mut JobBuilder, &str) -> &mut JobBuilder;
        JobBuilder::operation(&mut JobBuilder, Vec<(&str, i64)>) -> OperationBuilder;
    }
}

fn operation_builder() {
    implements!(OperationBuilder: Send + Sync + RefUnwindSafe + Debug);
    calls! {
        OperationBuilder::family(&mut OperationBuilder, &str) -> &mut OperationBuilder;
        OperationBuilder::wait(&mut OperationBuilder, i32) -> &mut OperationBuilder;
    }
}

fn shop_builder() {
    implements!(ShopBuilder: Clone + Debug + Default + Shareable);
    calls! {
        ShopBuilder::new() -> ShopBuilder;
        ShopBuilder::machine(&mut ShopBuilder, &str) -> MachineId;
        ShopBuilder::has_job(&ShopBuilder, &str) -> bool;
        ShopBuilder::job(&mut ShopBuilder, &str) -> JobBuilder;
        ShopBuilder::changeover(&mut ShopBuilder, &str, &str, &str, i32) -> &mut ShopBuilder;
        ShopBuilder::add_break(&mut ShopBuilder, &str, i32, i32) -> &mut ShopBuilder;
        ShopBuilder::add_stop(&mut ShopBuilder, &str, i32, i32) -> &mut ShopBuilder;
        ShopBuilder::build(ShopBuilder) -> Result<Shop, InvalidShop>;
    }
}

fn date_order() {
    implements!(DateOrder: Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize + DeserializeOwned + Display + FromStr + Shareable);
    let _ = [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst];
    let _: &[DateOrder] = DateOrder::ALL;
    calls! {
        DateOrder::name(DateOrder) -> &'static str;
        From::from(DateOrder) -> &'static str;
    }
}

fn invalid_local_time() {
    implements!(InvalidLocalTime: Clone + Debug + PartialEq + Eq + Error + Display + Shareable);
}

fn local_time() {
    implements!(LocalTime: Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash + Display + FromStr + Shareable);
    calls! {
        LocalTime::from_seconds(i64) -> Option<LocalTime>;
        LocalTime::seconds(LocalTime) -> i64;
        LocalTime::parts(LocalTime) -> (i16, [u8; 5]);
        LocalTime::weekday(LocalTime) -> usize;
        LocalTime::brief(LocalTime) -> String;
    }
}

fn decimal() {
    implements!(Decimal: Clone + Copy + Debug + Default + PartialEq + Eq + Hash + From<i64> + From<i32> + FromStr + Display + Shareable);
    calls! {
        Decimal::is_negative(Decimal) -> bool;
        From::from(Decimal) -> Field;
    }
}

fn invalid_decimal() {
    implements!(InvalidDecimal: Clone + Debug + PartialEq + Eq + Error + Display + Shareable);
}

fn read_error() {
    implements!(ReadError: Clone + Debug + PartialEq + Eq + Error + Display + Shareable);
    calls! {
        ReadError::settings(&ReadError) -> &[Setting];
    }
}

fn label() {
    implements!(Label: Clone + Copy + Debug + PartialEq + Eq + Serialize + Display + Shareable);
    let (Label::Number(..) | Label::Name(..)) = any();
    calls! {
        Label::Number(u32) -> Label;
        Label::Name(&str) -> Label;
        From::from(Label) -> Field;
    }
}

fn column() {
    implements!(Column: Clone + Debug + PartialEq + Eq + FromStr + Shareable);
    calls! {
        Column::new(&str, &str) -> Result<Column, UnknownName>;
    }
}

fn dialect() {
    implements!(Dialect: Clone + Copy + Debug + Default + PartialEq + Eq + Shareable);
    calls! {
        Dialect::new(fn(&Setting) -> String) -> Dialect;
    }
}

fn field() {
    implements!(Field<'static>: Clone + Debug + PartialEq + From<Label<'static>> + From<Decimal> + Shareable);
    let _ = [Field::Blank];
    calls! {
        Field::Text(Cow<str>) -> Field;
        Field::Number(f64) -> Field;
        Field::Moment(LocalTime) -> Field;
        Field::Date(LocalTime) -> Field;
    }
}

fn read_options() {
    implements!(ReadOptions: Clone + Debug + Default + Shareable);
    fields!(ReadOptions { format: Option<InputFormat>, instance: Option<String>, columns: Vec<Column>, orders: Option<Source>, machines: Option<Source>, changeovers: Option<Source>, calendars: Vec<Source>, downtime: Vec<Source>, start: Option<LocalTime>, unit: Option<Unit>, date_order: Option<DateOrder>, objective: Objective, dialect: Dialect });
    calls! {
        ReadOptions::read(&ReadOptions, &Source) -> Result<Shop, ReadError>;
        ReadOptions::read_all(&ReadOptions, &Source) -> Result<Vec<(Option<String>, Shop)>, ReadError>;
        ReadOptions::complete(&ReadOptions, Shop, &str) -> Result<Shop, ReadError>;
    }
    returns!(ReadOptions::sources(any::<&ReadOptions>()) => Iterator<Item = &'a Source>);
}

fn rows() {
    implements!(Rows: Clone + Debug + Default + PartialEq + Shareable);
    fields!(Rows { titles: Vec<String>, rows: Vec<Vec<Field>> });
    calls! {
        Rows::to_csv(&Rows) -> String;
        Rows::new(Vec<String>, Vec<Vec<Field>>) -> Rows;
    }
}

fn setting() {
    implements!(Setting: Clone + Debug + PartialEq + Eq + Shareable);
    fields!(Setting { name: &'static str, value: String });
}

fn source() {
    implements!(Source: Clone + Debug + PartialEq + From<PathBuf> + From<String> + Shareable);
    calls! {
        Source::File(PathBuf) -> Source;
        Source::Bytes(String, Vec<u8>) -> Source;
        Source::Rows(String, Rows) -> Source;
        Source::path(&Source) -> Option<&Path>;
        Source::name(&Source) -> String;
        Source::planned_start(&Source) -> Option<LocalTime>;
    }
}

fn schedule_file() {
    implements!(ScheduleFile: Clone + Debug + Default + Shareable);
    calls! {
        ScheduleFile::placements(&ScheduleFile) -> &[Placement];
        ScheduleFile::stated_makespan(&ScheduleFile) -> Option<Time>;
        ScheduleFile::contradictions(&ScheduleFile) -> &[String];
        ScheduleFile::job(&ScheduleFile, &Shop, JobId) -> Label;
        ScheduleFile::machine(&ScheduleFile, &Shop, MachineId) -> Label;
        ScheduleFile::foreign_step(&ScheduleFile, JobId, usize) -> Option<Decimal>;
    }
}

fn shop() {
    implements!(Shop: Clone + Debug + PartialEq + Eq + Shareable);
    calls! {
        Shop::read_downtime(&mut Shop, &Path) -> Result<(), ReadError>;
        Shop::parse_downtime(&mut Shop, &[u8], &str) -> Result<(), ReadError>;
        Shop::write_csv(&Shop, &Schedule, Vec<u8>) -> io::Result<()>;
        Shop::write_json(&Shop, &Schedule, &[(&str, String)], Vec<u8>) -> io::Result<()>;
        Shop::operation_rows(&Shop, &Schedule) -> Rows;
        Shop::job_rows(&Shop, &Schedule) -> Rows;
        Shop::read_schedule(&mut Shop, &Path) -> Result<ScheduleFile, ReadError>;
        Shop::parse_schedule(&mut Shop, &[u8], &str) -> Result<ScheduleFile, ReadError>;
        Shop::schedule_from(&mut Shop, &Source) -> Result<ScheduleFile, ReadError>;
        Shop::calendar_end(&Shop) -> Option<Time>;
        Shop::extend_calendar(&mut Shop, Time) -> Result<(), ReadError>;
        Shop::numbered(Instance) -> Shop;
        Shop::instance(&Shop) -> &Instance;
        Shop::into_instance(Shop) -> Instance;
        Shop::has_names(&Shop) -> bool;
        Shop::job(&Shop, JobId) -> Label;
        Shop::machine(&Shop, MachineId) -> Label;
        Shop::family(&Shop, FamilyId) -> Label;
        Shop::set_objective(&mut Shop, Objective) -> Result<(), InvalidInstance>;
        Shop::value(&Shop, Value) -> Decimal;
        Shop::value_as_f64(&Shop, Value) -> f64;
        Shop::weight(&Shop, JobId) -> Decimal;
        Shop::step(&Shop, JobId, usize) -> Option<Decimal>;
        Shop::unit(&Shop) -> Option<&str>;
        Shop::start(&Shop) -> Option<LocalTime>;
        Shop::moment(&Shop, Time) -> Option<LocalTime>;
        Shop::time_of(&mut Shop, LocalTime) -> Result<Decimal, ReadError>;
        Shop::notes(&Shop) -> &[String];
        Shop::warnings(&Shop) -> &[String];
        Shop::time(&Shop, Time) -> Decimal;
        Shop::time_as_f64(&Shop, Time) -> f64;
        Shop::ticks(&mut Shop, Decimal) -> Result<Time, InvalidInstance>;
        Shop::to_shop_file(&Shop) -> String;
    }
}

fn input_format() {
    implements!(InputFormat: Clone + Copy + Debug + PartialEq + Eq + Hash + Serialize + DeserializeOwned + Display + FromStr + Shareable);
    let _ = [
        InputFormat::Standard,
        InputFormat::Taillard,
        InputFormat::Json,
        InputFormat::Table,
        InputFormat::Fjs,
    ];
    let _: &[InputFormat] = InputFormat::ALL;
    calls! {
        InputFormat::name(InputFormat) -> &'static str;
        From::from(InputFormat) -> &'static str;
    }
}

fn free_items() {
    calls! {
        read_best_known(&Path) -> Result<HashMap<String, f64>, ReadError>;
        shop_files(&Path) -> Result<Vec<PathBuf>, ReadError>;
        spreadsheet_text(&str) -> Cow<str>;
        parse_shop(&[u8], &str, Option<InputFormat>) -> Result<Shop, ReadError>;
        read_shop(&Path, Option<InputFormat>) -> Result<Shop, ReadError>;
    }
    let _: &str = PLAN_SHEET;
    calls! {
        read_bytes(&Path) -> Result<Vec<u8>, ReadError>;
        read_text(&Path) -> Result<String, ReadError>;
        write_standard(&Instance) -> String;
    }
}
