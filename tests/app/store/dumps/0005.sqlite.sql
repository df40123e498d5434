BEGIN TRANSACTION;
CREATE TABLE afp_schema_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT afp_schema_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "afp_schema_version" VALUES('0005');
CREATE TABLE carrier_shares (
	job_key INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	carrier TEXT, 
	flights INTEGER NOT NULL, 
	ground_delay_minutes DOUBLE NOT NULL, 
	expected_ground_delay_minutes DOUBLE NOT NULL, 
	reroutes INTEGER NOT NULL, 
	expected_cost DOUBLE NOT NULL, 
	schedule_order_cost DOUBLE NOT NULL, 
	cost_ratio DOUBLE, 
	CONSTRAINT pk_carrier_shares PRIMARY KEY (job_key, position), 
	CONSTRAINT fk_carrier_shares_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "carrier_shares" VALUES(1,0,'DL',4,0.0,5.5,3,65.2,48.0,1.35833333333);
INSERT INTO "carrier_shares" VALUES(1,1,'UA',4,10.0,14.0,0,14.0,78.5,0.178343949045);
CREATE TABLE comparisons (
	job_key INTEGER NOT NULL, 
	status TEXT NOT NULL, 
	created_at TEXT NOT NULL, 
	started_at TEXT, 
	finished_at TEXT, 
	phase TEXT NOT NULL, 
	expected_cost DOUBLE, 
	lower_bound DOUBLE, 
	gap DOUBLE, 
	error_code TEXT, 
	error_detail TEXT, 
	error_flight_ids JSON, 
	error_limits JSON, 
	attempts INTEGER NOT NULL, 
	workflow_id TEXT NOT NULL, 
	lease TEXT, 
	result JSON, error_fca_ids JSON, error_scenario_ids JSON, validation_errors JSON, 
	CONSTRAINT pk_comparisons PRIMARY KEY (job_key), 
	CONSTRAINT fk_comparisons_job_key FOREIGN KEY(job_key) REFERENCES jobs (job_key) ON DELETE CASCADE
);
CREATE TABLE fcas (
	job_key INTEGER NOT NULL, 
	fca INTEGER NOT NULL, 
	fca_id TEXT, 
	fca_start TEXT NOT NULL, 
	fca_end TEXT NOT NULL, 
	cleared_rate DOUBLE NOT NULL, 
	nominal_rate DOUBLE NOT NULL, 
	recovery_minutes DOUBLE NOT NULL, 
	window_minutes DOUBLE NOT NULL, 
	CONSTRAINT pk_fcas PRIMARY KEY (job_key, fca), 
	CONSTRAINT fk_fcas_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "fcas" VALUES(1,0,'WEST','2026-07-01T18:00:00.000000Z','2026-07-01T20:00:00.000000Z',30.0,30.0,120.0,10.0);
INSERT INTO "fcas" VALUES(1,1,'EWR','2026-07-01T18:00:00.000000Z','2026-07-01T20:00:00.000000Z',30.0,30.0,120.0,10.0);
CREATE TABLE flights (
	job_key INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	flight_id TEXT NOT NULL, 
	carrier TEXT, 
	origin TEXT, 
	destination TEXT, 
	scheduled_departure TEXT NOT NULL, 
	minutes_to_fca DOUBLE, 
	cost_weight DOUBLE NOT NULL, 
	unaffected_reason TEXT, 
	CONSTRAINT pk_flights PRIMARY KEY (job_key, position), 
	CONSTRAINT fk_flights_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "flights" VALUES(1,0,'DL1','DL',NULL,NULL,'2026-07-01T18:00:00.000000Z',20.0,1.0,NULL);
INSERT INTO "flights" VALUES(1,1,'UA0','UA',NULL,NULL,'2026-07-01T18:00:00.000000Z',20.0,1.0,NULL);
INSERT INTO "flights" VALUES(1,2,'DL3','DL',NULL,NULL,'2026-07-01T18:10:00.000000Z',20.0,1.0,NULL);
INSERT INTO "flights" VALUES(1,3,'UA2','UA',NULL,NULL,'2026-07-01T18:10:00.000000Z',20.0,1.0,NULL);
INSERT INTO "flights" VALUES(1,4,'DL5','DL',NULL,NULL,'2026-07-01T18:20:00.000000Z',20.0,1.0,NULL);
INSERT INTO "flights" VALUES(1,5,'UA4','UA',NULL,NULL,'2026-07-01T18:20:00.000000Z',20.0,1.0,NULL);
INSERT INTO "flights" VALUES(1,6,'DL7','DL',NULL,NULL,'2026-07-01T18:30:00.000000Z',20.0,1.0,NULL);
INSERT INTO "flights" VALUES(1,7,'UA6','UA',NULL,NULL,'2026-07-01T18:30:00.000000Z',20.0,1.0,NULL);
INSERT INTO "flights" VALUES(1,8,'AA9',NULL,NULL,NULL,'2026-07-01T18:00:00.000000Z',NULL,1.0,'does not cross any FCA');
CREATE TABLE initial_dispositions (
	job_key INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	flight_id TEXT NOT NULL, 
	route TEXT NOT NULL, 
	alternate_id TEXT, 
	departure TEXT NOT NULL, 
	fca_time TEXT, 
	divert_time TEXT, 
	ground_delay_minutes DOUBLE NOT NULL, 
	extra_air_minutes DOUBLE NOT NULL, 
	cost DOUBLE NOT NULL, 
	exempt BOOLEAN NOT NULL, 
	CONSTRAINT pk_initial_dispositions PRIMARY KEY (job_key, position), 
	CONSTRAINT fk_initial_dispositions_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "initial_dispositions" VALUES(1,0,'DL1','secondary','north','2026-07-01T18:00:00.000000Z','2026-07-01T18:59:00.000000Z',NULL,0.0,9.0,27.0,0);
INSERT INTO "initial_dispositions" VALUES(1,1,'UA0','primary',NULL,'2026-07-01T18:00:00.000000Z','2026-07-01T18:20:00.000000Z',NULL,0.0,0.0,0.0,0);
INSERT INTO "initial_dispositions" VALUES(1,2,'DL3','secondary','north','2026-07-01T18:10:00.000000Z','2026-07-01T19:09:00.000000Z',NULL,0.0,9.0,27.0,0);
INSERT INTO "initial_dispositions" VALUES(1,3,'UA2','primary',NULL,'2026-07-01T18:10:00.000000Z','2026-07-01T18:30:00.000000Z',NULL,0.0,0.0,0.0,0);
INSERT INTO "initial_dispositions" VALUES(1,4,'DL5','secondary','north','2026-07-01T18:20:00.000000Z','2026-07-01T19:19:00.000000Z',NULL,0.0,9.0,27.0,0);
INSERT INTO "initial_dispositions" VALUES(1,5,'UA4','primary',NULL,'2026-07-01T18:20:00.000000Z','2026-07-01T18:40:00.000000Z',NULL,0.0,0.0,0.0,0);
INSERT INTO "initial_dispositions" VALUES(1,6,'DL7','primary',NULL,'2026-07-01T18:30:00.000000Z','2026-07-01T18:50:00.000000Z',NULL,0.0,0.0,0.0,0);
INSERT INTO "initial_dispositions" VALUES(1,7,'UA6','primary',NULL,'2026-07-01T18:40:00.000000Z','2026-07-01T19:00:00.000000Z',NULL,10.0,0.0,10.0,0);
CREATE TABLE initial_filings (
	job_key INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	source TEXT NOT NULL, 
	code TEXT, 
	route_string TEXT, 
	turn_point TEXT, 
	rejoin_point TEXT, 
	CONSTRAINT pk_initial_filings PRIMARY KEY (job_key, position), 
	CONSTRAINT fk_initial_filings_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE initial_holding (
	job_key INTEGER NOT NULL, 
	fca INTEGER NOT NULL, 
	holding_minutes DOUBLE NOT NULL, 
	CONSTRAINT pk_initial_holding PRIMARY KEY (job_key, fca), 
	CONSTRAINT fk_initial_holding_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE jobs (
	job_key INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	id TEXT NOT NULL, 
	owner TEXT NOT NULL, 
	name TEXT, 
	kind TEXT NOT NULL, 
	parent_id TEXT, 
	idempotency_key TEXT, 
	body_digest TEXT, 
	warnings JSON NOT NULL, 
	status TEXT NOT NULL, 
	created_at TEXT NOT NULL, 
	started_at TEXT, 
	finished_at TEXT, 
	phase TEXT NOT NULL, 
	expected_cost DOUBLE, 
	lower_bound DOUBLE, 
	gap DOUBLE, 
	error_code TEXT, 
	error_detail TEXT, 
	error_flight_ids JSON, 
	error_limits JSON, 
	attempts INTEGER NOT NULL, 
	workflow_id TEXT NOT NULL, 
	lease TEXT, error_fca_ids JSON, error_scenario_ids JSON, general_fields JSON DEFAULT '[]' NOT NULL, root_id TEXT, number INTEGER, in_force_rank INTEGER, created_by TEXT, comment TEXT, summary TEXT, validation_errors JSON, 
	CONSTRAINT uq_jobs_id UNIQUE (id), 
	CONSTRAINT uq_jobs_owner_idempotency_key UNIQUE (owner, idempotency_key), 
	CONSTRAINT fk_jobs_parent_id FOREIGN KEY(parent_id) REFERENCES jobs (id) ON DELETE SET NULL
);
INSERT INTO "jobs" VALUES(1,'284fd1bc-d49b-46ad-b939-97251f53dad2','','General','plan',NULL,NULL,NULL,'[]','succeeded','2027-01-10T12:23:17.500784Z','2027-01-10T12:23:17.786484Z','2027-01-10T12:23:24.080089Z','done',83.2,83.194605064,6.48429807692529891482e-05,NULL,NULL,NULL,NULL,1,'8a89e146-d304-4919-9482-eb0b1cab1e7e','e16bbd7da46e4ed0bb1797470e4506b0',NULL,NULL,'["/fcas", "/scenarios", "/costs/holding_per_minute", "/options/hold_on_alternates"]','284fd1bc-d49b-46ad-b939-97251f53dad2',1,2,NULL,NULL,NULL,NULL);
INSERT INTO "jobs" VALUES(2,'cd9f47bb-804f-4bcd-bed5-58c076859473','','General','plan',NULL,NULL,NULL,'[]','queued','2027-01-10T12:23:31.318211Z',NULL,NULL,'queued',NULL,NULL,NULL,NULL,NULL,NULL,NULL,0,'0f05acf7-d572-4343-b95d-e83d16d91151',NULL,NULL,NULL,'["/fcas", "/scenarios", "/costs/holding_per_minute", "/options/hold_on_alternates"]','cd9f47bb-804f-4bcd-bed5-58c076859473',1,1,NULL,NULL,NULL,NULL);
CREATE TABLE metric_totals (
	metric TEXT NOT NULL, 
	label TEXT NOT NULL, 
	value DOUBLE NOT NULL, 
	CONSTRAINT pk_metric_totals PRIMARY KEY (metric, label)
);
INSERT INTO "metric_totals" VALUES('afp_job_solving_seconds','10.0',1.0);
INSERT INTO "metric_totals" VALUES('afp_job_solving_seconds','sum',6.293605);
INSERT INTO "metric_totals" VALUES('afp_job_waiting_seconds','0.5',1.0);
INSERT INTO "metric_totals" VALUES('afp_job_waiting_seconds','sum',0.2857);
INSERT INTO "metric_totals" VALUES('afp_jobs_ended','succeeded',1.0);
INSERT INTO "metric_totals" VALUES('afp_plan_gap','0.0001',1.0);
INSERT INTO "metric_totals" VALUES('afp_plan_gap','sum',6.48429807692529891482e-05);
CREATE TABLE multi_fca_initial_entries (
	job_key INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	entry INTEGER NOT NULL, 
	fca INTEGER NOT NULL, 
	time TEXT NOT NULL, 
	CONSTRAINT pk_multi_fca_initial_entries PRIMARY KEY (job_key, position, entry), 
	CONSTRAINT fk_multi_fca_initial_entries_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "multi_fca_initial_entries" VALUES(1,0,0,1,'2026-07-01T18:59:00.000000Z');
INSERT INTO "multi_fca_initial_entries" VALUES(1,1,0,0,'2026-07-01T18:20:00.000000Z');
INSERT INTO "multi_fca_initial_entries" VALUES(1,1,1,1,'2026-07-01T18:50:00.000000Z');
INSERT INTO "multi_fca_initial_entries" VALUES(1,2,0,1,'2026-07-01T19:09:00.000000Z');
INSERT INTO "multi_fca_initial_entries" VALUES(1,3,0,0,'2026-07-01T18:30:00.000000Z');
INSERT INTO "multi_fca_initial_entries" VALUES(1,3,1,1,'2026-07-01T19:00:00.000000Z');
INSERT INTO "multi_fca_initial_entries" VALUES(1,4,0,1,'2026-07-01T19:19:00.000000Z');
INSERT INTO "multi_fca_initial_entries" VALUES(1,5,0,0,'2026-07-01T18:40:00.000000Z');
INSERT INTO "multi_fca_initial_entries" VALUES(1,5,1,1,'2026-07-01T19:10:00.000000Z');
INSERT INTO "multi_fca_initial_entries" VALUES(1,6,0,0,'2026-07-01T18:50:00.000000Z');
INSERT INTO "multi_fca_initial_entries" VALUES(1,6,1,1,'2026-07-01T19:20:00.000000Z');
INSERT INTO "multi_fca_initial_entries" VALUES(1,7,0,0,'2026-07-01T19:00:00.000000Z');
INSERT INTO "multi_fca_initial_entries" VALUES(1,7,1,1,'2026-07-01T19:30:00.000000Z');
CREATE TABLE multi_fca_recourse_entries (
	job_key INTEGER NOT NULL, 
	scenario INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	entry INTEGER NOT NULL, 
	fca INTEGER NOT NULL, 
	time TEXT NOT NULL, 
	CONSTRAINT pk_multi_fca_recourse_entries PRIMARY KEY (job_key, scenario, position, entry), 
	CONSTRAINT fk_multi_fca_recourse_entries_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "multi_fca_recourse_entries" VALUES(1,0,2,0,0,'2026-07-01T18:32:00.000000Z');
INSERT INTO "multi_fca_recourse_entries" VALUES(1,0,4,0,0,'2026-07-01T19:00:00.000000Z');
INSERT INTO "multi_fca_recourse_entries" VALUES(1,0,4,1,1,'2026-07-01T19:30:00.000000Z');
INSERT INTO "multi_fca_recourse_entries" VALUES(1,0,7,0,0,'2026-07-01T18:50:00.000000Z');
INSERT INTO "multi_fca_recourse_entries" VALUES(1,0,7,1,1,'2026-07-01T19:20:00.000000Z');
INSERT INTO "multi_fca_recourse_entries" VALUES(1,1,5,0,0,'2026-07-01T19:50:00.000000Z');
INSERT INTO "multi_fca_recourse_entries" VALUES(1,1,5,1,1,'2026-07-01T20:20:00.000000Z');
INSERT INTO "multi_fca_recourse_entries" VALUES(1,1,6,0,1,'2026-07-01T19:29:00.000000Z');
INSERT INTO "multi_fca_recourse_entries" VALUES(1,1,7,0,0,'2026-07-01T19:20:00.000000Z');
INSERT INTO "multi_fca_recourse_entries" VALUES(1,1,7,1,1,'2026-07-01T19:50:00.000000Z');
INSERT INTO "multi_fca_recourse_entries" VALUES(1,2,2,0,0,'2026-07-01T18:32:00.000000Z');
INSERT INTO "multi_fca_recourse_entries" VALUES(1,2,4,0,0,'2026-07-01T18:45:00.000000Z');
INSERT INTO "multi_fca_recourse_entries" VALUES(1,2,4,1,1,'2026-07-01T19:15:00.000000Z');
INSERT INTO "multi_fca_recourse_entries" VALUES(1,2,7,0,0,'2026-07-01T18:50:00.000000Z');
INSERT INTO "multi_fca_recourse_entries" VALUES(1,2,7,1,1,'2026-07-01T19:20:00.000000Z');
CREATE TABLE plans (
	job_key INTEGER NOT NULL, 
	status TEXT NOT NULL, 
	expected_cost DOUBLE NOT NULL, 
	lower_bound DOUBLE NOT NULL, 
	gap DOUBLE NOT NULL, 
	expected_ground_delay_minutes DOUBLE NOT NULL, 
	expected_extra_air_minutes DOUBLE NOT NULL, 
	schedule_order_cost DOUBLE NOT NULL, 
	longest_delay_minutes DOUBLE NOT NULL, 
	p95_delay_minutes DOUBLE NOT NULL, 
	initial_probability DOUBLE NOT NULL, 
	initial_cost DOUBLE NOT NULL, 
	initial_ground_delay_minutes DOUBLE NOT NULL, 
	initial_extra_air_minutes DOUBLE NOT NULL, 
	initial_primary_flights INTEGER NOT NULL, 
	initial_secondary_flights INTEGER NOT NULL, 
	initial_hybrid_flights INTEGER NOT NULL, 
	initial_released_flights INTEGER NOT NULL, 
	initial_reverted_flights INTEGER NOT NULL, 
	initial_release_saving DOUBLE NOT NULL, 
	initial_revert_saving DOUBLE NOT NULL, 
	initial_hybrid_saving DOUBLE NOT NULL, initial_holding_minutes DOUBLE DEFAULT '0' NOT NULL, 
	CONSTRAINT pk_plans PRIMARY KEY (job_key), 
	CONSTRAINT fk_plans_job_key FOREIGN KEY(job_key) REFERENCES jobs (job_key) ON DELETE CASCADE
);
INSERT INTO "plans" VALUES(1,'optimal',83.2,83.194605064,6.48429807692529891482e-05,19.5,19.9,126.5,10.0,10.0,0.4,91.0,10.0,27.0,5,3,0,0,0,0.0,0.0,0.0,0.0);
CREATE TABLE queued_changes (
	job_key INTEGER NOT NULL, 
	body BLOB NOT NULL, 
	carrier TEXT, 
	required_parent_id TEXT, 
	CONSTRAINT pk_queued_changes PRIMARY KEY (job_key), 
	CONSTRAINT fk_queued_changes_job_key FOREIGN KEY(job_key) REFERENCES jobs (job_key) ON DELETE CASCADE
);
CREATE TABLE recourse_dispositions (
	job_key INTEGER NOT NULL, 
	scenario INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	flight_id TEXT NOT NULL, 
	route TEXT NOT NULL, 
	alternate_id TEXT, 
	departure TEXT NOT NULL, 
	fca_time TEXT, 
	divert_time TEXT, 
	ground_delay_minutes DOUBLE NOT NULL, 
	extra_air_minutes DOUBLE NOT NULL, 
	cost DOUBLE NOT NULL, 
	exempt BOOLEAN NOT NULL, 
	CONSTRAINT pk_recourse_dispositions PRIMARY KEY (job_key, scenario, position), 
	CONSTRAINT fk_recourse_dispositions_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "recourse_dispositions" VALUES(1,0,2,'DL3','hybrid','north','2026-07-01T18:10:00.000000Z','2026-07-01T18:32:00.000000Z','2026-07-01T18:22:00.000000Z',0.0,2.0,6.0,0);
INSERT INTO "recourse_dispositions" VALUES(1,0,4,'DL5','primary',NULL,'2026-07-01T18:40:00.000000Z','2026-07-01T19:00:00.000000Z',NULL,20.0,0.0,20.0,0);
INSERT INTO "recourse_dispositions" VALUES(1,0,7,'UA6','primary',NULL,'2026-07-01T18:30:00.000000Z','2026-07-01T18:50:00.000000Z',NULL,0.0,0.0,0.0,0);
INSERT INTO "recourse_dispositions" VALUES(1,1,5,'UA4','primary',NULL,'2026-07-01T19:30:00.000000Z','2026-07-01T19:50:00.000000Z',NULL,70.0,0.0,70.0,0);
INSERT INTO "recourse_dispositions" VALUES(1,1,6,'DL7','secondary','north','2026-07-01T18:30:00.000000Z','2026-07-01T19:29:00.000000Z',NULL,0.0,9.0,27.0,0);
INSERT INTO "recourse_dispositions" VALUES(1,1,7,'UA6','primary',NULL,'2026-07-01T19:00:00.000000Z','2026-07-01T19:20:00.000000Z',NULL,30.0,0.0,30.0,0);
INSERT INTO "recourse_dispositions" VALUES(1,2,2,'DL3','hybrid','north','2026-07-01T18:10:00.000000Z','2026-07-01T18:32:00.000000Z','2026-07-01T18:22:00.000000Z',0.0,2.0,6.0,0);
INSERT INTO "recourse_dispositions" VALUES(1,2,4,'DL5','primary',NULL,'2026-07-01T18:25:00.000000Z','2026-07-01T18:45:00.000000Z',NULL,5.0,0.0,5.0,0);
INSERT INTO "recourse_dispositions" VALUES(1,2,7,'UA6','primary',NULL,'2026-07-01T18:30:00.000000Z','2026-07-01T18:50:00.000000Z',NULL,0.0,0.0,0.0,0);
CREATE TABLE recourse_filings (
	job_key INTEGER NOT NULL, 
	scenario INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	source TEXT NOT NULL, 
	code TEXT, 
	route_string TEXT, 
	turn_point TEXT, 
	rejoin_point TEXT, 
	CONSTRAINT pk_recourse_filings PRIMARY KEY (job_key, scenario, position), 
	CONSTRAINT fk_recourse_filings_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE reduced_rates (
	job_key INTEGER NOT NULL, 
	fca INTEGER NOT NULL, 
	step INTEGER NOT NULL, 
	start TEXT NOT NULL, 
	rate DOUBLE NOT NULL, 
	CONSTRAINT pk_reduced_rates PRIMARY KEY (job_key, fca, step), 
	CONSTRAINT fk_reduced_rates_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "reduced_rates" VALUES(1,0,0,'2026-07-01T18:00:00.000000Z',6.0);
INSERT INTO "reduced_rates" VALUES(1,1,0,'2026-07-01T18:00:00.000000Z',12.0);
CREATE TABLE requests (
	job_key INTEGER NOT NULL, 
	fca_id TEXT, 
	fca_start TEXT NOT NULL, 
	fca_end TEXT NOT NULL, 
	lowest_reduced_rate DOUBLE NOT NULL, 
	cleared_rate DOUBLE NOT NULL, 
	nominal_rate DOUBLE NOT NULL, 
	recovery_minutes DOUBLE NOT NULL, 
	slot_minutes DOUBLE NOT NULL, 
	planning_time TEXT, 
	ground_per_minute DOUBLE NOT NULL, 
	air_per_minute DOUBLE NOT NULL, 
	flight_count INTEGER NOT NULL, 
	scenario_count INTEGER NOT NULL, 
	method TEXT NOT NULL, 
	time_limit_seconds DOUBLE NOT NULL, 
	amendment JSON, 
	document TEXT NOT NULL, fca_count INTEGER DEFAULT '1' NOT NULL, holding_per_minute DOUBLE, 
	CONSTRAINT pk_requests PRIMARY KEY (job_key), 
	CONSTRAINT fk_requests_job_key FOREIGN KEY(job_key) REFERENCES jobs (job_key) ON DELETE CASCADE
);
INSERT INTO "requests" VALUES(1,NULL,'2026-07-01T18:00:00.000000Z','2026-07-01T20:00:00.000000Z',6.0,30.0,30.0,120.0,5.0,NULL,1.0,3.0,9,3,'auto',60.0,NULL,'{"name":"General","fcas":[{"id":"WEST","start":"2026-07-01T18:00:00Z","end":"2026-07-01T20:00:00Z","reduced_rate":6.0,"cleared_rate":30.0,"nominal_rate":30.0,"recovery_minutes":120.0,"computed_recovery_minutes":120.0,"window_minutes":10.0},{"id":"EWR","start":"2026-07-01T18:00:00Z","end":"2026-07-01T20:00:00Z","reduced_rate":12.0,"cleared_rate":30.0,"nominal_rate":30.0,"recovery_minutes":120.0,"computed_recovery_minutes":120.0,"window_minutes":10.0}],"slot_minutes":5.0,"clearance":[],"scenarios":[{"id":"worsens","time":"2026-07-01T18:15:00Z","probability":0.1,"rates":{"WEST":2.0}},{"id":"eases","time":"2026-07-01T18:15:00Z","probability":0.2,"rates":{"WEST":9.0}},{"id":"clears","after":"eases","time":"2026-07-01T18:25:00Z","probability":0.3}],"costs":{"ground_per_minute":1.0,"air_per_minute":3.0,"holding_per_minute":2.0},"options":{"reroute":true,"hybrid":true,"time_limit_seconds":60.0,"relative_gap":0.0001,"method":"auto","delay_exponent":1.0,"hold_on_alternates":true,"free_recourse":false,"notice_minutes":0.0,"ignore_later_flights":false},"routing":{"margin_nm":20.0,"max_extra_minutes":45.0,"tip_rate":30.0},"resources":[],"airports":{},"flights":[{"id":"UA0","carrier":"UA","departure":"2026-07-01T18:00:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL1","carrier":"DL","departure":"2026-07-01T18:00:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":9.0,"hybrids":[{"divert_after_minutes":12.0,"extra_minutes":2.0,"crossings":[{"fca_id":"WEST","minutes_to_fca":22.0}]}],"crossings":[{"fca_id":"EWR","minutes_to_fca":59.0}]}]},{"id":"UA2","carrier":"UA","departure":"2026-07-01T18:10:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL3","carrier":"DL","departure":"2026-07-01T18:10:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":9.0,"hybrids":[{"divert_after_minutes":12.0,"extra_minutes":2.0,"crossings":[{"fca_id":"WEST","minutes_to_fca":22.0}]}],"crossings":[{"fca_id":"EWR","minutes_to_fca":59.0}]}]},{"id":"UA4","carrier":"UA","departure":"2026-07-01T18:20:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL5","carrier":"DL","departure":"2026-07-01T18:20:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":9.0,"hybrids":[{"divert_after_minutes":12.0,"extra_minutes":2.0,"crossings":[{"fca_id":"WEST","minutes_to_fca":22.0}]}],"crossings":[{"fca_id":"EWR","minutes_to_fca":59.0}]}]},{"id":"UA6","carrier":"UA","departure":"2026-07-01T18:30:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL7","carrier":"DL","departure":"2026-07-01T18:30:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":9.0,"hybrids":[{"divert_after_minutes":12.0,"extra_minutes":2.0,"crossings":[{"fca_id":"WEST","minutes_to_fca":22.0}]}],"crossings":[{"fca_id":"EWR","minutes_to_fca":59.0}]}]},{"id":"AA9","departure":"2026-07-01T18:00:00Z","crossings":[],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]}]}',2,2.0);
INSERT INTO "requests" VALUES(2,NULL,'2026-07-01T18:00:00.000000Z','2026-07-01T20:00:00.000000Z',6.0,30.0,30.0,120.0,5.0,NULL,1.0,3.0,9,3,'auto',60.0,NULL,'{"name":"General","fcas":[{"id":"WEST","start":"2026-07-01T18:00:00Z","end":"2026-07-01T20:00:00Z","reduced_rate":6.0,"cleared_rate":30.0,"nominal_rate":30.0,"recovery_minutes":120.0,"computed_recovery_minutes":120.0,"window_minutes":10.0},{"id":"EWR","start":"2026-07-01T18:00:00Z","end":"2026-07-01T20:00:00Z","reduced_rate":12.0,"cleared_rate":30.0,"nominal_rate":30.0,"recovery_minutes":120.0,"computed_recovery_minutes":120.0,"window_minutes":10.0}],"slot_minutes":5.0,"clearance":[],"scenarios":[{"id":"worsens","time":"2026-07-01T18:15:00Z","probability":0.1,"rates":{"WEST":2.0}},{"id":"eases","time":"2026-07-01T18:15:00Z","probability":0.2,"rates":{"WEST":9.0}},{"id":"clears","after":"eases","time":"2026-07-01T18:25:00Z","probability":0.3}],"costs":{"ground_per_minute":1.0,"air_per_minute":3.0,"holding_per_minute":2.0},"options":{"reroute":true,"hybrid":true,"time_limit_seconds":60.0,"relative_gap":0.0001,"method":"auto","delay_exponent":1.0,"hold_on_alternates":true,"free_recourse":false,"notice_minutes":0.0,"ignore_later_flights":false},"routing":{"margin_nm":20.0,"max_extra_minutes":45.0,"tip_rate":30.0},"resources":[],"airports":{},"flights":[{"id":"UA0","carrier":"UA","departure":"2026-07-01T18:00:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL1","carrier":"DL","departure":"2026-07-01T18:00:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":9.0,"hybrids":[{"divert_after_minutes":12.0,"extra_minutes":2.0,"crossings":[{"fca_id":"WEST","minutes_to_fca":22.0}]}],"crossings":[{"fca_id":"EWR","minutes_to_fca":59.0}]}]},{"id":"UA2","carrier":"UA","departure":"2026-07-01T18:10:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL3","carrier":"DL","departure":"2026-07-01T18:10:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":9.0,"hybrids":[{"divert_after_minutes":12.0,"extra_minutes":2.0,"crossings":[{"fca_id":"WEST","minutes_to_fca":22.0}]}],"crossings":[{"fca_id":"EWR","minutes_to_fca":59.0}]}]},{"id":"UA4","carrier":"UA","departure":"2026-07-01T18:20:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL5","carrier":"DL","departure":"2026-07-01T18:20:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":9.0,"hybrids":[{"divert_after_minutes":12.0,"extra_minutes":2.0,"crossings":[{"fca_id":"WEST","minutes_to_fca":22.0}]}],"crossings":[{"fca_id":"EWR","minutes_to_fca":59.0}]}]},{"id":"UA6","carrier":"UA","departure":"2026-07-01T18:30:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL7","carrier":"DL","departure":"2026-07-01T18:30:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":9.0,"hybrids":[{"divert_after_minutes":12.0,"extra_minutes":2.0,"crossings":[{"fca_id":"WEST","minutes_to_fca":22.0}]}],"crossings":[{"fca_id":"EWR","minutes_to_fca":59.0}]}]},{"id":"AA9","departure":"2026-07-01T18:00:00Z","crossings":[],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]}]}',2,2.0);
CREATE TABLE resource_loads (
	job_key INTEGER NOT NULL, 
	resource INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	scenario INTEGER NOT NULL, 
	entries INTEGER NOT NULL, 
	CONSTRAINT pk_resource_loads PRIMARY KEY (job_key, resource, position, scenario), 
	CONSTRAINT fk_resource_loads_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE resource_windows (
	job_key INTEGER NOT NULL, 
	resource INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	start TEXT NOT NULL, 
	capacity BIGINT NOT NULL, 
	initial_entries INTEGER NOT NULL, 
	CONSTRAINT pk_resource_windows PRIMARY KEY (job_key, resource, position), 
	CONSTRAINT fk_resource_windows_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE resources (
	job_key INTEGER NOT NULL, 
	resource INTEGER NOT NULL, 
	resource_id TEXT NOT NULL, 
	CONSTRAINT pk_resources PRIMARY KEY (job_key, resource), 
	CONSTRAINT fk_resources_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE scenario_holding (
	job_key INTEGER NOT NULL, 
	scenario INTEGER NOT NULL, 
	fca INTEGER NOT NULL, 
	holding_minutes DOUBLE NOT NULL, 
	CONSTRAINT pk_scenario_holding PRIMARY KEY (job_key, scenario, fca), 
	CONSTRAINT fk_scenario_holding_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "scenario_holding" VALUES(1,1,0,20.0);
CREATE TABLE scenario_rates (
	job_key INTEGER NOT NULL, 
	scenario INTEGER NOT NULL, 
	fca INTEGER NOT NULL, 
	step INTEGER NOT NULL, 
	start TEXT NOT NULL, 
	rate DOUBLE NOT NULL, 
	CONSTRAINT pk_scenario_rates PRIMARY KEY (job_key, scenario, fca, step), 
	CONSTRAINT fk_scenario_rates_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "scenario_rates" VALUES(1,0,0,0,'2026-07-01T18:15:00.000000Z',9.0);
INSERT INTO "scenario_rates" VALUES(1,1,0,0,'2026-07-01T18:15:00.000000Z',2.0);
INSERT INTO "scenario_rates" VALUES(1,2,0,0,'2026-07-01T18:25:00.000000Z',30.0);
INSERT INTO "scenario_rates" VALUES(1,2,1,0,'2026-07-01T18:25:00.000000Z',30.0);
CREATE TABLE scenarios (
	job_key INTEGER NOT NULL, 
	scenario INTEGER NOT NULL, 
	time TEXT NOT NULL, 
	probability DOUBLE NOT NULL, 
	cost DOUBLE NOT NULL, 
	ground_delay_minutes DOUBLE NOT NULL, 
	extra_air_minutes DOUBLE NOT NULL, 
	primary_flights INTEGER NOT NULL, 
	secondary_flights INTEGER NOT NULL, 
	hybrid_flights INTEGER NOT NULL, 
	released_flights INTEGER NOT NULL, 
	reverted_flights INTEGER NOT NULL, 
	release_saving DOUBLE NOT NULL, 
	revert_saving DOUBLE NOT NULL, 
	hybrid_saving DOUBLE NOT NULL, holding_minutes DOUBLE DEFAULT '0' NOT NULL, id TEXT, "after" TEXT, parent INTEGER, 
	CONSTRAINT pk_scenarios PRIMARY KEY (job_key, scenario), 
	CONSTRAINT fk_scenarios_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "scenarios" VALUES(1,0,'2026-07-01T18:15:00.000000Z',0.2,53.0,20.0,11.0,6,1,1,1,1,10.0,7.0,21.0,0.0,'eases',NULL,NULL);
INSERT INTO "scenarios" VALUES(1,1,'2026-07-01T18:15:00.000000Z',0.1,248.0,100.0,36.0,4,4,0,0,0,0.0,0.0,0.0,20.0,'worsens',NULL,NULL);
INSERT INTO "scenarios" VALUES(1,2,'2026-07-01T18:25:00.000000Z',0.3,38.0,5.0,11.0,6,1,1,1,1,10.0,22.0,21.0,0.0,'clears','eases',0);
CREATE TABLE setbacks (
	job_key INTEGER NOT NULL, 
	position INTEGER NOT NULL, 
	flight_id TEXT NOT NULL, 
	carrier TEXT, 
	minutes_behind_schedule_order DOUBLE NOT NULL, 
	CONSTRAINT pk_setbacks PRIMARY KEY (job_key, position), 
	CONSTRAINT fk_setbacks_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
CREATE TABLE timeline_events (
	root_id TEXT NOT NULL, 
	id INTEGER NOT NULL, 
	cause TEXT NOT NULL, 
	time TEXT NOT NULL, 
	job_id TEXT, 
	previous_job_id TEXT, 
	created_by TEXT, 
	summary TEXT, 
	comment TEXT, 
	cancelled_flight_ids JSON NOT NULL, 
	changes JSON, 
	CONSTRAINT pk_timeline_events PRIMARY KEY (root_id, id)
);
INSERT INTO "timeline_events" VALUES('284fd1bc-d49b-46ad-b939-97251f53dad2',1,'succeeded','2027-01-10T12:23:24.071057Z','284fd1bc-d49b-46ad-b939-97251f53dad2',NULL,NULL,NULL,NULL,'[]','[]');
CREATE TABLE workers (
	id TEXT NOT NULL, 
	host TEXT NOT NULL, 
	pid INTEGER NOT NULL, 
	seen_at TEXT NOT NULL, 
	alive_until TEXT NOT NULL, 
	CONSTRAINT pk_workers PRIMARY KEY (id)
);
CREATE INDEX ix_jobs_parent_id ON jobs (parent_id);
CREATE INDEX ix_jobs_owner_job_key ON jobs (owner, job_key);
CREATE INDEX ix_jobs_status_job_key ON jobs (status, job_key);
CREATE INDEX ix_jobs_finished_at ON jobs (finished_at);
CREATE INDEX ix_comparisons_status ON comparisons (status);
CREATE VIEW scenario_dispositions AS SELECT s.job_key, s.scenario, i.position, CASE WHEN r.position IS NULL THEN i.flight_id ELSE r.flight_id END AS flight_id, CASE WHEN r.position IS NULL THEN i.route ELSE r.route END AS route, CASE WHEN r.position IS NULL THEN i.alternate_id ELSE r.alternate_id END AS alternate_id, CASE WHEN r.position IS NULL THEN i.departure ELSE r.departure END AS departure, CASE WHEN r.position IS NULL THEN i.fca_time ELSE r.fca_time END AS fca_time, CASE WHEN r.position IS NULL THEN i.divert_time ELSE r.divert_time END AS divert_time, CASE WHEN r.position IS NULL THEN i.ground_delay_minutes ELSE r.ground_delay_minutes END AS ground_delay_minutes, CASE WHEN r.position IS NULL THEN i.extra_air_minutes ELSE r.extra_air_minutes END AS extra_air_minutes, CASE WHEN r.position IS NULL THEN i.cost ELSE r.cost END AS cost, CASE WHEN r.position IS NULL THEN i.exempt ELSE r.exempt END AS exempt, r.position IS NOT NULL AS changed FROM scenarios s JOIN initial_dispositions i ON i.job_key = s.job_key LEFT JOIN recourse_dispositions r ON r.job_key = s.job_key AND r.scenario = s.scenario AND r.position = i.position;
CREATE VIEW initial_entries AS SELECT d.job_key, d.position, d.flight_id, 0 AS entry, f.fca, f.fca_id, d.fca_time AS time FROM initial_dispositions d JOIN requests r ON r.job_key = d.job_key JOIN fcas f ON f.job_key = d.job_key WHERE r.fca_count = 1 AND d.fca_time IS NOT NULL UNION ALL SELECT d.job_key, d.position, d.flight_id, e.entry, f.fca, f.fca_id, e.time FROM initial_dispositions d JOIN multi_fca_initial_entries e ON e.job_key = d.job_key AND e.position = d.position JOIN fcas f ON f.job_key = e.job_key AND f.fca = e.fca;
CREATE VIEW scenario_entries AS SELECT d.job_key, d.scenario, d.position, d.flight_id, 0 AS entry, f.fca, f.fca_id, d.fca_time AS time FROM scenario_dispositions d JOIN requests r ON r.job_key = d.job_key JOIN fcas f ON f.job_key = d.job_key WHERE r.fca_count = 1 AND d.fca_time IS NOT NULL UNION ALL SELECT d.job_key, d.scenario, d.position, d.flight_id, e.entry, f.fca, f.fca_id, e.time FROM scenario_dispositions d JOIN multi_fca_initial_entries e ON e.job_key = d.job_key AND e.position = d.position AND NOT d.changed JOIN fcas f ON f.job_key = e.job_key AND f.fca = e.fca UNION ALL SELECT d.job_key, d.scenario, d.position, d.flight_id, e.entry, f.fca, f.fca_id, e.time FROM recourse_dispositions d JOIN multi_fca_recourse_entries e ON e.job_key = d.job_key AND e.position = d.position AND e.scenario = d.scenario JOIN fcas f ON f.job_key = e.job_key AND f.fca = e.fca;
CREATE INDEX ix_jobs_root_id_in_force_rank ON jobs (root_id, in_force_rank);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('jobs',2);
COMMIT;
