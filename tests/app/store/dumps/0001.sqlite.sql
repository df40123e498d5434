BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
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
INSERT INTO "carrier_shares" VALUES(1,0,'DL',1,0.0,0.0,1,9.6,22.4,0.428571428571);
INSERT INTO "carrier_shares" VALUES(1,1,'UA',2,22.0,15.4,0,15.4,36.4,0.423076923077);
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
	result JSON, 
	CONSTRAINT pk_comparisons PRIMARY KEY (job_key), 
	CONSTRAINT fk_comparisons_job_key FOREIGN KEY(job_key) REFERENCES jobs (job_key) ON DELETE CASCADE
);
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
INSERT INTO "flights" VALUES(1,0,'UA1','UA','ORD','EWR','2026-07-01T17:50:00.000000Z',30.0,1.0,NULL);
INSERT INTO "flights" VALUES(1,1,'DL3','DL','MSP','EWR','2026-07-01T18:00:00.000000Z',32.0,1.0,NULL);
INSERT INTO "flights" VALUES(1,2,'UA2','UA','ORD','EWR','2026-07-01T18:20:00.000000Z',16.0,1.0,NULL);
INSERT INTO "flights" VALUES(1,3,'DL4','DL','MSP','EWR','2026-07-01T16:00:00.000000Z',20.0,1.0,'due before the program starts');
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
INSERT INTO "initial_dispositions" VALUES(1,0,'UA1','primary',NULL,'2026-07-01T17:50:00.000000Z','2026-07-01T18:20:00.000000Z',NULL,0.0,0.0,0.0,1);
INSERT INTO "initial_dispositions" VALUES(1,1,'DL3','secondary','north','2026-07-01T18:00:00.000000Z',NULL,NULL,0.0,3.0,12.0,0);
INSERT INTO "initial_dispositions" VALUES(1,2,'UA2','primary',NULL,'2026-07-01T18:42:00.000000Z','2026-07-01T18:58:00.000000Z',NULL,22.0,0.0,22.0,0);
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
	lease TEXT, 
	CONSTRAINT uq_jobs_id UNIQUE (id), 
	CONSTRAINT uq_jobs_owner_idempotency_key UNIQUE (owner, idempotency_key), 
	CONSTRAINT fk_jobs_parent_id FOREIGN KEY(parent_id) REFERENCES jobs (id) ON DELETE SET NULL
);
INSERT INTO "jobs" VALUES(1,'a15164c2-e58c-4e1d-ad20-b85730a80f7a','','Small','plan',NULL,NULL,NULL,'[]','succeeded','2026-12-21T15:33:49.219578Z','2026-12-21T15:33:55.919111Z','2026-12-21T15:33:55.937926Z','done',25.0,25.0,0.0,NULL,NULL,NULL,NULL,1,'7781fd2c-d2d9-4504-a5b5-0de2305cc475','c5b3ae76129a460b93b8d1f4747e8735');
INSERT INTO "jobs" VALUES(2,'22c69d0f-6584-4338-a11c-91fb555ca9b4','','Small','plan',NULL,NULL,NULL,'[]','queued','2026-12-21T15:33:57.121553Z',NULL,NULL,'queued',NULL,NULL,NULL,NULL,NULL,NULL,NULL,0,'5dd16f22-78c9-42b9-b35d-4a9a45e3d5d7',NULL);
CREATE TABLE metric_totals (
	metric TEXT NOT NULL, 
	label TEXT NOT NULL, 
	value DOUBLE NOT NULL, 
	CONSTRAINT pk_metric_totals PRIMARY KEY (metric, label)
);
INSERT INTO "metric_totals" VALUES('afp_job_solving_seconds','0.1',1.0);
INSERT INTO "metric_totals" VALUES('afp_job_solving_seconds','sum',0.018815);
INSERT INTO "metric_totals" VALUES('afp_job_waiting_seconds','10.0',1.0);
INSERT INTO "metric_totals" VALUES('afp_job_waiting_seconds','sum',6.699533);
INSERT INTO "metric_totals" VALUES('afp_jobs_ended','succeeded',1.0);
INSERT INTO "metric_totals" VALUES('afp_plan_gap','1e-06',1.0);
INSERT INTO "metric_totals" VALUES('afp_plan_gap','sum',0.0);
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
	initial_hybrid_saving DOUBLE NOT NULL, 
	CONSTRAINT pk_plans PRIMARY KEY (job_key), 
	CONSTRAINT fk_plans_job_key FOREIGN KEY(job_key) REFERENCES jobs (job_key) ON DELETE CASCADE
);
INSERT INTO "plans" VALUES(1,'optimal',25.0,25.0,0.0,15.4,2.4,58.8,22.0,22.0,0.5,34.0,22.0,3.0,2,1,0,0,0,0.0,0.0,0.0);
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
INSERT INTO "recourse_dispositions" VALUES(1,0,1,'DL3','hybrid','north','2026-07-01T18:00:00.000000Z','2026-07-01T18:34:00.000000Z','2026-07-01T18:16:00.000000Z',0.0,1.0,4.0,0);
INSERT INTO "recourse_dispositions" VALUES(1,0,2,'UA2','primary',NULL,'2026-07-01T18:20:00.000000Z','2026-07-01T18:36:00.000000Z',NULL,0.0,0.0,0.0,0);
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
	document TEXT NOT NULL, 
	CONSTRAINT pk_requests PRIMARY KEY (job_key), 
	CONSTRAINT fk_requests_job_key FOREIGN KEY(job_key) REFERENCES jobs (job_key) ON DELETE CASCADE
);
INSERT INTO "requests" VALUES(1,NULL,'2026-07-01T18:00:00.000000Z','2026-07-01T20:00:00.000000Z',2.0,60.0,60.0,120.0,2.0,NULL,1.0,4.0,4,2,'auto',60.0,NULL,'{"name":"Small","fca":{"start":"2026-07-01T18:00:00Z","end":"2026-07-01T20:00:00Z","reduced_rate":2.0,"cleared_rate":60.0,"nominal_rate":60.0,"recovery_minutes":120.0},"slot_minutes":2.0,"clearance":[{"time":"2026-07-01T18:14:00Z","probability":0.3},{"time":"2026-07-01T19:50:00Z","probability":0.2}],"costs":{"ground_per_minute":1.0,"air_per_minute":4.0},"options":{"reroute":true,"hybrid":true,"time_limit_seconds":60.0,"relative_gap":0.0001,"method":"auto","delay_exponent":1.0},"routing":{"margin_nm":20.0,"max_extra_minutes":45.0},"resources":[],"airports":{},"flights":[{"id":"UA1","carrier":"UA","origin":"ORD","destination":"EWR","departure":"2026-07-01T17:50:00Z","minutes_to_fca":30.0,"exempt":true,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"UA2","carrier":"UA","origin":"ORD","destination":"EWR","departure":"2026-07-01T18:20:00Z","minutes_to_fca":16.0,"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL3","carrier":"DL","origin":"MSP","destination":"EWR","departure":"2026-07-01T18:00:00Z","minutes_to_fca":32.0,"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":3.0,"hybrids":[{"divert_after_minutes":16.0,"minutes_to_fca":34.0,"extra_minutes":1.0}]}]},{"id":"DL4","carrier":"DL","origin":"MSP","destination":"EWR","departure":"2026-07-01T16:00:00Z","minutes_to_fca":20.0,"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]}]}');
INSERT INTO "requests" VALUES(2,NULL,'2026-07-01T18:00:00.000000Z','2026-07-01T20:00:00.000000Z',2.0,60.0,60.0,120.0,2.0,NULL,1.0,4.0,4,2,'auto',60.0,NULL,'{"name":"Small","fca":{"start":"2026-07-01T18:00:00Z","end":"2026-07-01T20:00:00Z","reduced_rate":2.0,"cleared_rate":60.0,"nominal_rate":60.0,"recovery_minutes":120.0},"slot_minutes":2.0,"clearance":[{"time":"2026-07-01T18:14:00Z","probability":0.3},{"time":"2026-07-01T19:50:00Z","probability":0.2}],"costs":{"ground_per_minute":1.0,"air_per_minute":4.0},"options":{"reroute":true,"hybrid":true,"time_limit_seconds":60.0,"relative_gap":0.0001,"method":"auto","delay_exponent":1.0},"routing":{"margin_nm":20.0,"max_extra_minutes":45.0},"resources":[],"airports":{},"flights":[{"id":"UA1","carrier":"UA","origin":"ORD","destination":"EWR","departure":"2026-07-01T17:50:00Z","minutes_to_fca":30.0,"exempt":true,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"UA2","carrier":"UA","origin":"ORD","destination":"EWR","departure":"2026-07-01T18:20:00Z","minutes_to_fca":16.0,"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL3","carrier":"DL","origin":"MSP","destination":"EWR","departure":"2026-07-01T18:00:00Z","minutes_to_fca":32.0,"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":3.0,"hybrids":[{"divert_after_minutes":16.0,"minutes_to_fca":34.0,"extra_minutes":1.0}]}]},{"id":"DL4","carrier":"DL","origin":"MSP","destination":"EWR","departure":"2026-07-01T16:00:00Z","minutes_to_fca":20.0,"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]}]}');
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
	hybrid_saving DOUBLE NOT NULL, 
	CONSTRAINT pk_scenarios PRIMARY KEY (job_key, scenario), 
	CONSTRAINT fk_scenarios_job_key FOREIGN KEY(job_key) REFERENCES plans (job_key) ON DELETE CASCADE
)
 WITHOUT ROWID

;
INSERT INTO "scenarios" VALUES(1,0,'2026-07-01T18:14:00.000000Z',0.3,4.0,0.0,1.0,2,0,1,1,0,22.0,0.0,8.0);
INSERT INTO "scenarios" VALUES(1,1,'2026-07-01T19:50:00.000000Z',0.2,34.0,22.0,3.0,2,1,0,0,0,0.0,0.0,0.0);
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
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('jobs',2);
COMMIT;
