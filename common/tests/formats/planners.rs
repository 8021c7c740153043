//! Planners' tables: further spellings of each kind of file in `cli/tests/faults`, and the tables
//! beside a shop's own.

use jssp_common::formats::{ReadOptions, Source};

use crate::reading::{assert_refused, described, options, read, routes, shop};
use crate::xlsx;

#[track_caller]
fn assert_all_read(tables: &[&str], expected: &str) {
    for table in tables {
        assert_eq!(routes(table), expected, "{table}");
    }
}

#[track_caller]
fn assert_warns(table: &str, expected: &str) {
    let warnings = shop(table).warnings().join("\n");
    assert!(warnings.contains(expected), "`{warnings}` lacks `{expected}`");
}

fn table(text: &str) -> Option<Source> {
    Some(Source::Bytes("beside".into(), text.into()))
}

#[test]
fn a_time_per_piece_is_multiplied_and_a_setup_added() {
    let per_piece = [
        "WO,Resource,Qty Ordered,Hrs per Unit\nA,Saw,50,2\n",
        "job;machine;Lot size;Cycle time\nA;Saw;50;2\n",
        "Job,Machine,Quantity,Hours per 100 pcs\nA,Saw,50,200\n",
        "Job,Machine,Qty,Parts/hr\nA,Saw,50,0.5\n",
        "job,machine,duration,Std Setup\nA,Saw,90,10\n",
        "job,machine,Run Time,Machine Setup Time\nA,Saw,90,10\n",
        "job,machine,duration (min),Set-up (h)\nA,Saw,70,0.5\n",
        "job,machine,SETUPHRS,RUNHRS\nA,Saw,1,99\n",
    ];
    assert_all_read(&per_piece, "A: Saw 100");
    assert_warns("job,machine,qty,duration\nA,Saw,50,2\n", "is not multiplied by `qty`");
}

#[test]
fn lists_and_repeated_steps_are_alternatives() {
    let alternatives = [
        "job,machine,duration\nA,L1 | L2,4|5\nA,Mill,2\n",
        "job,Op No,machine,duration\nA,10,L1,4\nA,20,Mill,2\nA,10,L2,5\n",
        "job,task,machine,duration\nA,T1,L1,4\nA,T1,L2,5\nA,T2,Mill,2\n",
        "job,machine,duration,Alt Machine,Alt Time\nA,L1,4,L2,5\nA,Mill,2,,\n",
    ];
    assert_all_read(&alternatives, "A: L1 4 | L2 5, Mill 2");
    assert_all_read(&["job,Eligible machines,time\nA,\"L1, L2\",4\n"], "A: L1 4 | L2 4");
    assert_all_read(&["job,operation,machine,time\nA,Grind,G1,4\nA,Grind,G2,5\n"], "A: G1 4, G2 5");
    for name in ["L1/L2", "L1 or L2", "L1+L2"] {
        assert_warns(&format!("job,machine,duration\nA,{name},4\n"), "is taken as one machine");
    }
}

#[test]
fn a_route_in_one_cell_is_read_if_it_is_marked_as_one_and_otherwise_refused() {
    let marked = ["job,route,times\nA,Saw>Mill,4>2\n", "job,machine,time\nA,Saw -> Mill,4 -> 2\n"];
    assert_all_read(&marked, "A: Saw 4, Mill 2");
    for table in ["job,machine,time\nA,Saw;Mill,4;2\n", "job;machine;time\nA;Saw,Mill;4,2\n"] {
        assert_refused(table, "could be a job's steps, or alternatives");
    }
}

#[test]
fn predecessors_and_steps_on_no_machine_delay_a_job() {
    let assemblies = [
        "job,machine,duration,Depends on\nA,Saw,1,\nB,Saw,2,\nC,Bench,3,A; B\n",
        "Predecessors,job,machine,duration\n-,A,Saw,1\n-,B,Saw,2\n\"A,B\",C,Bench,3\n",
        "job,machine,duration,Successor\nA,Saw,1,C\nB,Saw,2,C\nC,Bench,3,\n",
    ];
    assert_all_read(&assemblies, "A: Saw 1; B: Saw 2; C after A B: Bench 3");
    assert_warns("job,machine,time,Braucht\nA,Saw,1,\nC,Bench,3,A\n", "names other jobs");
    for mark in ["n/a", "None", "—", "no machine"] {
        let table = format!("job,machine,duration\nA,Paint,1\nA,{mark},8\nA,Pack,1\n");
        assert_eq!(routes(table), "A: Paint 1 wait 8, Pack 1");
    }
}

#[test]
fn steps_sort_by_their_numbers_under_any_usual_title() {
    let unsorted = [
        "job,OprSeq,machine,duration\nA,20,Mill,4\nA,10,Saw,5\n",
        "job,Routing Step,machine,duration\nA,10,Mill,4\nA,9,Saw,5\n",
        "job,operation,machine,duration\nA,Op-100,Mill,4\nA,Op-20,Saw,5\n",
        "job,step,machine,duration\nA,20 Milling,Mill,4\nA,10 Sawing,Saw,5\n",
    ];
    assert_all_read(&unsorted, "A: Saw 5, Mill 4");
    assert_warns("job,AVO,machine,duration\nA,20,Mill,4\nA,10,Saw,5\n", "in another order");
}

#[test]
fn a_work_order_that_is_one_operation_is_not_the_job() {
    let nested = [
        "Production Order,Work Order,Work Center,Duration\nP1,W1,Saw,3\nP1,W2,Drill,2\nP2,W3,Saw,1\n",
        "WO,Machine,MO,Time\nCut,Saw,P1,3\nBore,Drill,P1,2\nCut,Saw,P2,1\n",
    ];
    assert_all_read(&nested, "P1: Saw 3, Drill 2; P2: Saw 1");
}

#[test]
fn names_in_a_legacy_encoding_come_back() {
    for (encoding, job, machine) in [
        (encoding_rs::KOI8_R, "Корпус редуктора", "Токарный станок"),
        (encoding_rs::SHIFT_JIS, "歯車のケース", "旋盤その一"),
        (encoding_rs::WINDOWS_1250, "Skříň převodovky", "Soustruh těžký"),
    ] {
        let table = format!("job,machine,duration\n{job},{machine},3\n");
        assert_eq!(routes(encoding.encode(&table).0), format!("{job}: {machine} 3"));
    }
}

#[test]
fn wide_layouts_become_a_row_per_operation() {
    let wide = [
        "Job,Saw,Mill\nA,4,2\nB,,3\n",
        "Order;Machine 1;Time 1;Machine 2;Time 2\nA;Saw;4;Mill;2\nB;Mill;3;;\n",
    ];
    assert_all_read(&wide, "A: Saw 4, Mill 2; B: Mill 3");
}

#[test]
fn any_titles_are_read_with_their_roles() {
    for (table, columns) in [
        ("Commande;Poste;Durée\nA;Scie;4\n", "job=Commande machine=Poste duration=Durée"),
        ("设备,订单,工时\nScie,A,4\n", "job=订单 machine=设备 duration=工时"),
    ] {
        assert_refused(table, "A guess, for you to check: ");
        assert_eq!(described(&read(table, &options(columns)).unwrap()), "A: Scie 4");
    }
    let stray = read("job,machine,time\nA,Saw,1\n", &options("due=Termin")).unwrap_err();
    assert!(stray.contains("there is no column `Termin`"), "{stray}");
}

#[test]
fn a_column_that_could_change_the_plan_is_never_dropped_in_silence() {
    for (title, value, expected) in [
        ("Teardown (min)", "5", "setup=Teardown"),
        ("Priority", "1", "weight=Priority"),
        ("Operator", "Night crew", "operators are not planned"),
        ("Start Date", "2026-03-06", "release=Start Date"),
        ("Status", "Completed", "planned like any other"),
    ] {
        assert_warns(&format!("job,machine,duration,{title}\nA,Saw,1,{value}\n"), expected);
    }
    assert!(shop("job,machine,duration,Customer,Cost\nA,Saw,1,North,7\n").warnings().is_empty());
}

#[test]
fn orders_machines_and_changeovers_join_the_routings() {
    let mut beside = ReadOptions::default();
    beside.orders = table("order,product,qty,due\nW1,Pin,10,50\nW2,Lid,3,\n");
    beside.machines = table("machine,count\nLathe,2\n");
    beside.changeovers = table("machine,from,to,time\nSaw,Pin,Lid,7\n");
    let routings = "product,machine,time per piece\nPin,Saw,1\nPin,Lathe,2\nLid,Saw,4\n";
    let shop = read(routings, &beside).unwrap();
    assert_eq!(described(&shop), "W1 due 50: Saw 10, Lathe #1 20 | Lathe #2 20; W2: Saw 12");
    let &[changeover] = shop.instance().changeovers() else { panic!("one changeover") };
    assert_eq!((shop.family(changeover.from).to_string(), changeover.time), ("Pin".into(), 7));
    beside.orders = table("order,product,qty\nW1,Pin,10\nW2,Nut,3\n");
    assert!(
        read(routings, &beside).unwrap_err().contains("line 3: the product `Nut` has no routing")
    );
}

#[test]
fn other_layouts_of_benchmarks_are_read_or_named() {
    let layouts = [
        "[[[0, 4], [1, 3]],\n [[1, 5], [0, 2]]]",
        r#"{"jobs_data": [[[0, 4], [1, 3]], [[1, 5], [0, 2]]]}"#,
        "n_jobs = 2; n_machines = 2;\njob_task_machine = [| 0, 1 | 1, 0 |];\njob_task_duration = [| 4, 3 | 5, 2 |];",
        "job_task_duration=array2d(1..2,1..2,[4,3,5,2]); % times\njob_task_machine=array2d(1..2,1..2,[0,1,1,0]);\nn_jobs=2;n_machines=2;",
    ];
    assert_all_read(&layouts, "0: 0 4, 1 3; 1: 1 5, 0 2");
    let flexible = ["1 2\n2 2 0 4 1 6 1 1 9\n", "1\t2\t1.5\r\n2  2 0 4 1 6  1 1 9\r\n\r\n"];
    assert_all_read(&flexible, "0: 0 4 | 1 6, 1 9");
    for pairs in ["0 24 1 31\n1 45 0 12\n0 17 1 28\n", "0 5 1 7 2 9\n2 14 1 3 0 8\n"] {
        assert_refused(pairs, "size is missing");
    }
    for matrix in ["3 2\n14 9\n18 15\n11 6\n", "2\n3\n54 83 15\n79 3 11\n"] {
        assert_refused(matrix, "a flow shop or an open shop");
    }
    for json in [r#"{"shop": {"machines": 3}}"#, r#"{"orders": [{"steps": [{"on": "M1"}]}]}"#] {
        assert_refused(json, "job-shop-lib");
    }
}

#[test]
fn a_file_of_many_instances_gives_one_or_all() {
    let one = |time| format!(r#"{{"duration_matrix": [[{time}]], "machines_matrix": [[0]]}}"#);
    for file in [
        format!("[{}, {}]", one(4), one(6)),
        "instance a\n1 1\n0 4\ninstance b\n1 1\n0 6\n".to_owned(),
        "instance,job,machine,duration\na,0,0,4\nb,0,0,6\n".to_owned(),
    ] {
        assert_refused(&file, "the file has 2 instances");
        let mut second = ReadOptions::default();
        assert_eq!(second.read_all(&table(&file).unwrap()).unwrap().len(), 2);
        second.instance = Some("2".into());
        assert_eq!(described(&read(&file, &second).unwrap()), "0: 0 6");
    }
}

#[test]
fn a_unit_is_read_wherever_a_table_names_it() {
    let in_minutes = [
        "Job,Machine,Duration,Einheit\nA,Saw,30,MIN\nA,Mill,2,H\n",
        "Job,Machine,Setup Time,Setup Time Unit of Meas. Code,Run Time,Run Time Unit of Meas. Code\n\
         A,Saw,0.25,HOURS,15,MINUTES\nA,Mill,0,HOURS,120,MINUTES\n",
        "All times in minutes\nJob,Machine,Time,Setup (h)\nA,Saw,15,0.25\nA,Mill,120,0\n",
    ];
    assert_all_read(&in_minutes, "A: Saw 30, Mill 120");
    let two_header_rows = "Job,Machine,Time (min),\n,,Setup,Run\nA,Saw,10,20\nA,Mill,0,120\n";
    let sheet = xlsx::rows(two_header_rows);
    assert_eq!(routes(xlsx::workbook(&[("visible", &sheet)])), "A: Saw 30, Mill 120");
    assert_warns("Job,Machine,Setup,Run Time (h)\nA,Saw,30,2\n", "if it is in min");
    assert_refused(
        "Job,Machine,Time (min)\nA,Saw,1:30\n",
        "hours and minutes, or minutes and seconds",
    );
}

#[test]
fn a_matrix_of_changeovers_follows_its_caption_and_its_corner() {
    let jobs = "Job,Machine,Family,Hours\nA,Lathe,Red,2\nB,Lathe,Blue,2\n";
    let mut beside = ReadOptions::default();
    for matrix in [
        "Changeover times in minutes\n,Red,Blue\nRed,0,30\nBlue,90,0\n",
        "To \\ From,Red,Blue\nRed,x,1.5\nBlue,0.5,x\n",
    ] {
        beside.changeovers = table(matrix);
        let shop = read(jobs, &beside).unwrap();
        let times = shop.instance().changeovers().iter().map(|one| shop.time_as_f64(one.time));
        assert_eq!(times.collect::<Vec<_>>(), [0.5, 1.5], "{matrix}");
    }
    beside.changeovers = table("From,To,Time\nRed,Blue,30\n");
    assert!(read(jobs, &beside).unwrap().warnings()[0].contains("if it is in min"));
    beside.changeovers = table(",Red,Blue\nRed,0,x\nBlue,1,0\n");
    assert!(read(jobs, &beside).unwrap_err().contains("cannot be forbidden"));
}

#[test]
fn an_export_that_names_each_record_once_has_those_as_its_jobs() {
    let nested = [
        "Reference,Work Orders/Work Order,Work Orders/Work Center,Duration\nM1,Cut,Saw,6\n,Bore,Drill,4\nM2,Cut,Saw,9\n",
        "ID,Item To Manufacture,Workstation (Operations),Operation Time (Operations)\nM1,Gate,Saw,6\n,,Drill,4\nM2,Gate,Saw,9\n",
        "Auftrag,Kunde,AG 1,Zeit 1,AG 2,Zeit 2\nM1,Nord,Saw,6,Drill,4\nM2,Süd,Saw,9,,\n",
        "Job,Saw (min),Drill (min),Price\nM1,6,4,40\nM2,9,,50\n",
        "Job,Machine,Hours\nM1,Saw,6\nM1,Drill,4\n,Subtotal,10\nM2,Saw,9\n",
    ];
    for table in nested {
        assert_eq!(routes(table), "M1: Saw 6, Drill 4; M2: Saw 9", "{table}");
    }
}

#[test]
fn rows_that_may_not_be_what_they_are_taken_for_are_refused_or_warned_of() {
    assert_refused("Job,Step,Machine,Hours\nA,1.1,Saw,1\nA,1.10,Pack,1\n", "the same number");
    assert_refused("Job,Machine,Hours\nA,Saw,1\n〃,Pack,1\n", "ditto mark");
    for (table, expected) in [
        ("Order,Line,Step,Machine,Hours\nS,1,10,Saw,1\nS,2,10,Laser,2\n", "differ in `Line`"),
        ("Job,Machine,Hours,Qty Completed\nA,Saw,1,4\nA,Mill,1,0\n", "planned again"),
        (
            "Job,AssemblySeq,OprSeq,Machine,Hours\nA,0,10,Fit,1\nA,1,10,Saw,2\nA,1,20,Mill,2\n",
            "no assembly waits",
        ),
        ("Job,Machine,Hours,Backup\nA,M1,2,M2\nC,M2,1,\n", "alternative=Backup"),
        ("Job,Machine,Hours\nA,Any,2\n", "one machine's name"),
    ] {
        assert_warns(table, expected);
    }
    for (machines, expected) in [
        ("Machine,Work Center,Status\nL1,Lathe,Active\nL2,Lathe,Down\n", "every row counts"),
        ("Work Center,No. of Machines,Efficiency\nLathe,2,50%\n", "`Efficiency`"),
    ] {
        let mut beside = ReadOptions::default();
        beside.machines = table(machines);
        let shop = read("Job,Machine,Hours\nA,Lathe,1\n", &beside).unwrap();
        assert!(shop.warnings().concat().contains(expected), "{:?}", shop.warnings());
    }
}

#[test]
fn the_duration_is_the_planned_time_of_the_whole_operation() {
    let among_others = [
        "Job,Machine,Expected Time Required (In Mins),Total Time in Mins\nA,Saw,3,0\nA,Mill,2,0\n",
        "Job,Machine,Total Time,Required Time\nA,Saw,1,3\nA,Mill,0,2\n",
        "Job,Machine,Run,Run_Method,Est_Run_Hrs\nA,Saw,60,Parts/Hr,3\nA,Mill,4,Min/Part,2\n",
        "JobHead_JobNum,JobOpDtl_ResourceGrpID,JobOper_EstSetHours,JobOper_EstProdHours\nA,Saw,1,2\nA,Mill,0,2\n",
        "Order,Type,No.,Work Center No.,Time\nA,Machine Center,Saw,100,3\nA,Work Center,Mill,100,2\n",
    ];
    assert_all_read(&among_others, "A: Saw 3, Mill 2");
    assert_refused("Job,Machine,Run,Run Method\nA,Saw,60,Parts/Hr\n", "rates or times per piece");
    let finer = "Job,Work Center,Machine Center,Time\nA,Saws,S1,3\nB,Saws,S2,2\n";
    assert_warns(finer, "machine=Machine Center");
}

#[test]
fn rows_that_are_done_are_left_out_by_the_flag_that_the_warning_names() {
    for (title, done, open) in
        [("Status", "C", "O"), ("State", "Cancelled", "Not completed"), ("OpComplete", "True", "")]
    {
        let table = format!("Job,Machine,Hours,Due,{title}\nA,Saw,1,9,{done}\nA,Mill,2,,{open}\n");
        assert_warns(&table, &format!("status={title}"));
        let shop = read(&table, &options(&format!("status={title}"))).unwrap();
        assert_eq!(described(&shop), "A due 9: Mill 2");
    }
    let merged = "Job,Step,Machine,Hours,State\nA,1,Saw,1,Done\n,2,Mill,2,\n";
    assert!(read(merged, &options("status=State")).unwrap_err().contains("the whole job's"));
}

#[test]
fn a_role_in_one_table_leaves_the_same_title_free_in_another() {
    let mut beside = options("alternative=Machine unit-time=Time release=Start");
    beside.machines = table("Machine,Count\nL1,2\n");
    beside.changeovers = table("From,To,Time\nA,B,7\n");
    beside.downtime.extend(table("Machine,Start,End\nL2,1,2\n"));
    let jobs = "Job,Machine,Qty,Time,Start\nA,L1/L2,2,3,0\nB,L2,1,1,4\n";
    let shop = read(jobs, &beside).unwrap();
    assert_eq!(described(&shop), "A: L1 #1 6 | L1 #2 6 | L2 6; B@4: L2 1");
    assert!(shop.instance().has_changeovers() && shop.instance().downtime().len() == 1);
    assert_eq!(routes("Job,Machine,Time\nA,M 1 / M 2,3\nB,M 1,1\n"), "A: M 1 3 | M 2 3; B: M 1 1");
}

#[test]
fn a_value_that_cannot_be_used_is_not_taken_for_a_blank() {
    assert_warns("job,machine,qty,setup,time per piece\nA,M,9,1,n/a\nB,M,9,1,2\n", "but its setup");
    assert_refused("job,machine,qty,time per piece\nA,M,99999999999999999,2\n", "the quantity");
    let mut dated = ReadOptions::default();
    dated.start = "2026-03-06T14:00".parse().ok();
    let on_hold = read("job,machine,hours,release\nA,M,1,9999-12-31\n", &dated).unwrap_err();
    assert!(on_hold.contains("means never"), "{on_hold}");
    dated.calendars.extend(table("machine,days,start,end\n,Fri,,\n"));
    let shop = read("job,machine,hours\nA,M,1\n", &dated).unwrap();
    assert!(shop.warnings().concat().contains("worked around the clock"));
    let misspelt = r#"{"format": "jssp-shop", "version": 1,
        "jobs": [{"name": "A", "operations": [{"options": {"M": 1}, "family": "steel"}]}],
        "changeovers": [{"machine": "M", "from": "steel", "to": "steal", "time": 9}]}"#;
    assert_warns(misspelt, "family `steal`");
    let words = "job,operation,machine,time\nA,Weld1,W,1\nA,Paint1,P,2\nA,Weld1,W,3\n";
    assert_eq!(routes(words), "A: W 1, P 2, W 3");
}
