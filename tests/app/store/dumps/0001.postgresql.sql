SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.carrier_shares (
    job_key bigint NOT NULL,
    "position" integer NOT NULL,
    carrier text,
    flights integer NOT NULL,
    ground_delay_minutes double precision NOT NULL,
    expected_ground_delay_minutes double precision NOT NULL,
    reroutes integer NOT NULL,
    expected_cost double precision NOT NULL,
    schedule_order_cost double precision NOT NULL,
    cost_ratio double precision
);
CREATE TABLE public.comparisons (
    job_key bigint NOT NULL,
    status text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    started_at timestamp with time zone,
    finished_at timestamp with time zone,
    phase text NOT NULL,
    expected_cost double precision,
    lower_bound double precision,
    gap double precision,
    error_code text,
    error_detail text,
    error_flight_ids json,
    error_limits json,
    attempts integer NOT NULL,
    workflow_id text NOT NULL,
    lease text,
    result json
);
CREATE TABLE public.flights (
    job_key bigint NOT NULL,
    "position" integer NOT NULL,
    flight_id text NOT NULL,
    carrier text,
    origin text,
    destination text,
    scheduled_departure timestamp with time zone NOT NULL,
    minutes_to_fca double precision,
    cost_weight double precision NOT NULL,
    unaffected_reason text
);
CREATE TABLE public.initial_dispositions (
    job_key bigint NOT NULL,
    "position" integer NOT NULL,
    flight_id text NOT NULL,
    route text NOT NULL,
    alternate_id text,
    departure timestamp with time zone NOT NULL,
    fca_time timestamp with time zone,
    divert_time timestamp with time zone,
    ground_delay_minutes double precision NOT NULL,
    extra_air_minutes double precision NOT NULL,
    cost double precision NOT NULL,
    exempt boolean NOT NULL
);
CREATE TABLE public.jobs (
    job_key bigint NOT NULL,
    id text NOT NULL,
    owner text NOT NULL,
    name text,
    kind text NOT NULL,
    parent_id text,
    idempotency_key text,
    body_digest text,
    warnings json NOT NULL,
    status text NOT NULL,
    created_at timestamp with time zone NOT NULL,
    started_at timestamp with time zone,
    finished_at timestamp with time zone,
    phase text NOT NULL,
    expected_cost double precision,
    lower_bound double precision,
    gap double precision,
    error_code text,
    error_detail text,
    error_flight_ids json,
    error_limits json,
    attempts integer NOT NULL,
    workflow_id text NOT NULL,
    lease text
);
CREATE SEQUENCE public.jobs_job_key_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.jobs_job_key_seq OWNED BY public.jobs.job_key;
CREATE TABLE public.metric_totals (
    metric text NOT NULL,
    label text NOT NULL,
    value double precision NOT NULL
);
CREATE TABLE public.plans (
    job_key bigint NOT NULL,
    status text NOT NULL,
    expected_cost double precision NOT NULL,
    lower_bound double precision NOT NULL,
    gap double precision NOT NULL,
    expected_ground_delay_minutes double precision NOT NULL,
    expected_extra_air_minutes double precision NOT NULL,
    schedule_order_cost double precision NOT NULL,
    longest_delay_minutes double precision NOT NULL,
    p95_delay_minutes double precision NOT NULL,
    initial_probability double precision NOT NULL,
    initial_cost double precision NOT NULL,
    initial_ground_delay_minutes double precision NOT NULL,
    initial_extra_air_minutes double precision NOT NULL,
    initial_primary_flights integer NOT NULL,
    initial_secondary_flights integer NOT NULL,
    initial_hybrid_flights integer NOT NULL,
    initial_released_flights integer NOT NULL,
    initial_reverted_flights integer NOT NULL,
    initial_release_saving double precision NOT NULL,
    initial_revert_saving double precision NOT NULL,
    initial_hybrid_saving double precision NOT NULL
);
CREATE TABLE public.recourse_dispositions (
    job_key bigint NOT NULL,
    scenario integer NOT NULL,
    "position" integer NOT NULL,
    flight_id text NOT NULL,
    route text NOT NULL,
    alternate_id text,
    departure timestamp with time zone NOT NULL,
    fca_time timestamp with time zone,
    divert_time timestamp with time zone,
    ground_delay_minutes double precision NOT NULL,
    extra_air_minutes double precision NOT NULL,
    cost double precision NOT NULL,
    exempt boolean NOT NULL
);
CREATE TABLE public.requests (
    job_key bigint NOT NULL,
    fca_id text,
    fca_start timestamp with time zone NOT NULL,
    fca_end timestamp with time zone NOT NULL,
    lowest_reduced_rate double precision NOT NULL,
    cleared_rate double precision NOT NULL,
    nominal_rate double precision NOT NULL,
    recovery_minutes double precision NOT NULL,
    slot_minutes double precision NOT NULL,
    planning_time timestamp with time zone,
    ground_per_minute double precision NOT NULL,
    air_per_minute double precision NOT NULL,
    flight_count integer NOT NULL,
    scenario_count integer NOT NULL,
    method text NOT NULL,
    time_limit_seconds double precision NOT NULL,
    amendment json,
    document text NOT NULL
);
CREATE TABLE public.resource_loads (
    job_key bigint NOT NULL,
    resource integer NOT NULL,
    "position" integer NOT NULL,
    scenario integer NOT NULL,
    entries integer NOT NULL
);
CREATE TABLE public.resource_windows (
    job_key bigint NOT NULL,
    resource integer NOT NULL,
    "position" integer NOT NULL,
    start timestamp with time zone NOT NULL,
    capacity bigint NOT NULL,
    initial_entries integer NOT NULL
);
CREATE TABLE public.resources (
    job_key bigint NOT NULL,
    resource integer NOT NULL,
    resource_id text NOT NULL
);
CREATE TABLE public.scenarios (
    job_key bigint NOT NULL,
    scenario integer NOT NULL,
    "time" timestamp with time zone NOT NULL,
    probability double precision NOT NULL,
    cost double precision NOT NULL,
    ground_delay_minutes double precision NOT NULL,
    extra_air_minutes double precision NOT NULL,
    primary_flights integer NOT NULL,
    secondary_flights integer NOT NULL,
    hybrid_flights integer NOT NULL,
    released_flights integer NOT NULL,
    reverted_flights integer NOT NULL,
    release_saving double precision NOT NULL,
    revert_saving double precision NOT NULL,
    hybrid_saving double precision NOT NULL
);
CREATE VIEW public.scenario_dispositions AS
 SELECT s.job_key,
    s.scenario,
    i."position",
        CASE
            WHEN (r."position" IS NULL) THEN i.flight_id
            ELSE r.flight_id
        END AS flight_id,
        CASE
            WHEN (r."position" IS NULL) THEN i.route
            ELSE r.route
        END AS route,
        CASE
            WHEN (r."position" IS NULL) THEN i.alternate_id
            ELSE r.alternate_id
        END AS alternate_id,
        CASE
            WHEN (r."position" IS NULL) THEN i.departure
            ELSE r.departure
        END AS departure,
        CASE
            WHEN (r."position" IS NULL) THEN i.fca_time
            ELSE r.fca_time
        END AS fca_time,
        CASE
            WHEN (r."position" IS NULL) THEN i.divert_time
            ELSE r.divert_time
        END AS divert_time,
        CASE
            WHEN (r."position" IS NULL) THEN i.ground_delay_minutes
            ELSE r.ground_delay_minutes
        END AS ground_delay_minutes,
        CASE
            WHEN (r."position" IS NULL) THEN i.extra_air_minutes
            ELSE r.extra_air_minutes
        END AS extra_air_minutes,
        CASE
            WHEN (r."position" IS NULL) THEN i.cost
            ELSE r.cost
        END AS cost,
        CASE
            WHEN (r."position" IS NULL) THEN i.exempt
            ELSE r.exempt
        END AS exempt,
    (r."position" IS NOT NULL) AS changed
   FROM ((public.scenarios s
     JOIN public.initial_dispositions i ON ((i.job_key = s.job_key)))
     LEFT JOIN public.recourse_dispositions r ON (((r.job_key = s.job_key) AND (r.scenario = s.scenario) AND (r."position" = i."position"))));
CREATE TABLE public.setbacks (
    job_key bigint NOT NULL,
    "position" integer NOT NULL,
    flight_id text NOT NULL,
    carrier text,
    minutes_behind_schedule_order double precision NOT NULL
);
CREATE TABLE public.workers (
    id text NOT NULL,
    host text NOT NULL,
    pid integer NOT NULL,
    seen_at timestamp with time zone NOT NULL,
    alive_until timestamp with time zone NOT NULL
);
ALTER TABLE ONLY public.jobs ALTER COLUMN job_key SET DEFAULT nextval('public.jobs_job_key_seq'::regclass);
INSERT INTO public.alembic_version VALUES ('0001');
INSERT INTO public.carrier_shares VALUES (1, 0, 'DL', 1, 0, 0, 1, 9.6, 22.4, 0.428571428571);
INSERT INTO public.carrier_shares VALUES (1, 1, 'UA', 2, 22, 15.4, 0, 15.4, 36.4, 0.423076923077);
INSERT INTO public.flights VALUES (1, 0, 'UA1', 'UA', 'ORD', 'EWR', '2026-07-01 17:50:00+00', 30, 1, NULL);
INSERT INTO public.flights VALUES (1, 1, 'DL3', 'DL', 'MSP', 'EWR', '2026-07-01 18:00:00+00', 32, 1, NULL);
INSERT INTO public.flights VALUES (1, 2, 'UA2', 'UA', 'ORD', 'EWR', '2026-07-01 18:20:00+00', 16, 1, NULL);
INSERT INTO public.flights VALUES (1, 3, 'DL4', 'DL', 'MSP', 'EWR', '2026-07-01 16:00:00+00', 20, 1, 'due before the program starts');
INSERT INTO public.initial_dispositions VALUES (1, 0, 'UA1', 'primary', NULL, '2026-07-01 17:50:00+00', '2026-07-01 18:20:00+00', NULL, 0, 0, 0, true);
INSERT INTO public.initial_dispositions VALUES (1, 1, 'DL3', 'secondary', 'north', '2026-07-01 18:00:00+00', NULL, NULL, 0, 3, 12, false);
INSERT INTO public.initial_dispositions VALUES (1, 2, 'UA2', 'primary', NULL, '2026-07-01 18:42:00+00', '2026-07-01 18:58:00+00', NULL, 22, 0, 22, false);
INSERT INTO public.jobs VALUES (1, '3e21de1d-04bb-46c7-a4b1-49bf5956e802', '', 'Small', 'plan', NULL, NULL, NULL, '[]', 'succeeded', '2026-12-21 15:34:10.371426+00', '2026-12-21 15:34:23.185074+00', '2026-12-21 15:34:23.305446+00', 'done', 25, 25, 0, NULL, NULL, NULL, NULL, 1, '799d4760-57c1-43ce-bc40-d1b0ff7fd233', 'a2f6aaac56984976a7e726927e400f85');
INSERT INTO public.jobs VALUES (2, 'ecf2bc81-eec9-44cc-aaed-c4e087d1222b', '', 'Small', 'plan', NULL, NULL, NULL, '[]', 'queued', '2026-12-21 15:34:25.244339+00', NULL, NULL, 'queued', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, '2f122657-4f3d-4fe6-8e1b-56fe7a478e5d', NULL);
INSERT INTO public.metric_totals VALUES ('afp_job_solving_seconds', '0.25', 1);
INSERT INTO public.metric_totals VALUES ('afp_job_solving_seconds', 'sum', 0.120372);
INSERT INTO public.metric_totals VALUES ('afp_job_waiting_seconds', '30.0', 1);
INSERT INTO public.metric_totals VALUES ('afp_job_waiting_seconds', 'sum', 12.813648);
INSERT INTO public.metric_totals VALUES ('afp_jobs_ended', 'succeeded', 1);
INSERT INTO public.metric_totals VALUES ('afp_plan_gap', '1e-06', 1);
INSERT INTO public.metric_totals VALUES ('afp_plan_gap', 'sum', 0);
INSERT INTO public.plans VALUES (1, 'optimal', 25, 25, 0, 15.4, 2.4, 58.8, 22, 22, 0.5, 34, 22, 3, 2, 1, 0, 0, 0, 0, 0, 0);
INSERT INTO public.recourse_dispositions VALUES (1, 0, 1, 'DL3', 'hybrid', 'north', '2026-07-01 18:00:00+00', '2026-07-01 18:34:00+00', '2026-07-01 18:16:00+00', 0, 1, 4, false);
INSERT INTO public.recourse_dispositions VALUES (1, 0, 2, 'UA2', 'primary', NULL, '2026-07-01 18:20:00+00', '2026-07-01 18:36:00+00', NULL, 0, 0, 0, false);
INSERT INTO public.requests VALUES (1, NULL, '2026-07-01 18:00:00+00', '2026-07-01 20:00:00+00', 2, 60, 60, 120, 2, NULL, 1, 4, 4, 2, 'auto', 60, NULL, '{"name":"Small","fca":{"start":"2026-07-01T18:00:00Z","end":"2026-07-01T20:00:00Z","reduced_rate":2.0,"cleared_rate":60.0,"nominal_rate":60.0,"recovery_minutes":120.0},"slot_minutes":2.0,"clearance":[{"time":"2026-07-01T18:14:00Z","probability":0.3},{"time":"2026-07-01T19:50:00Z","probability":0.2}],"costs":{"ground_per_minute":1.0,"air_per_minute":4.0},"options":{"reroute":true,"hybrid":true,"time_limit_seconds":60.0,"relative_gap":0.0001,"method":"auto","delay_exponent":1.0},"routing":{"margin_nm":20.0,"max_extra_minutes":45.0},"resources":[],"airports":{},"flights":[{"id":"UA1","carrier":"UA","origin":"ORD","destination":"EWR","departure":"2026-07-01T17:50:00Z","minutes_to_fca":30.0,"exempt":true,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"UA2","carrier":"UA","origin":"ORD","destination":"EWR","departure":"2026-07-01T18:20:00Z","minutes_to_fca":16.0,"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL3","carrier":"DL","origin":"MSP","destination":"EWR","departure":"2026-07-01T18:00:00Z","minutes_to_fca":32.0,"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":3.0,"hybrids":[{"divert_after_minutes":16.0,"minutes_to_fca":34.0,"extra_minutes":1.0}]}]},{"id":"DL4","carrier":"DL","origin":"MSP","destination":"EWR","departure":"2026-07-01T16:00:00Z","minutes_to_fca":20.0,"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]}]}');
INSERT INTO public.requests VALUES (2, NULL, '2026-07-01 18:00:00+00', '2026-07-01 20:00:00+00', 2, 60, 60, 120, 2, NULL, 1, 4, 4, 2, 'auto', 60, NULL, '{"name":"Small","fca":{"start":"2026-07-01T18:00:00Z","end":"2026-07-01T20:00:00Z","reduced_rate":2.0,"cleared_rate":60.0,"nominal_rate":60.0,"recovery_minutes":120.0},"slot_minutes":2.0,"clearance":[{"time":"2026-07-01T18:14:00Z","probability":0.3},{"time":"2026-07-01T19:50:00Z","probability":0.2}],"costs":{"ground_per_minute":1.0,"air_per_minute":4.0},"options":{"reroute":true,"hybrid":true,"time_limit_seconds":60.0,"relative_gap":0.0001,"method":"auto","delay_exponent":1.0},"routing":{"margin_nm":20.0,"max_extra_minutes":45.0},"resources":[],"airports":{},"flights":[{"id":"UA1","carrier":"UA","origin":"ORD","destination":"EWR","departure":"2026-07-01T17:50:00Z","minutes_to_fca":30.0,"exempt":true,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"UA2","carrier":"UA","origin":"ORD","destination":"EWR","departure":"2026-07-01T18:20:00Z","minutes_to_fca":16.0,"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL3","carrier":"DL","origin":"MSP","destination":"EWR","departure":"2026-07-01T18:00:00Z","minutes_to_fca":32.0,"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":3.0,"hybrids":[{"divert_after_minutes":16.0,"minutes_to_fca":34.0,"extra_minutes":1.0}]}]},{"id":"DL4","carrier":"DL","origin":"MSP","destination":"EWR","departure":"2026-07-01T16:00:00Z","minutes_to_fca":20.0,"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]}]}');
INSERT INTO public.scenarios VALUES (1, 0, '2026-07-01 18:14:00+00', 0.3, 4, 0, 1, 2, 0, 1, 1, 0, 22, 0, 8);
INSERT INTO public.scenarios VALUES (1, 1, '2026-07-01 19:50:00+00', 0.2, 34, 22, 3, 2, 1, 0, 0, 0, 0, 0, 0);
SELECT pg_catalog.setval('public.jobs_job_key_seq', 2, true);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.carrier_shares
    ADD CONSTRAINT pk_carrier_shares PRIMARY KEY (job_key, "position");
ALTER TABLE ONLY public.comparisons
    ADD CONSTRAINT pk_comparisons PRIMARY KEY (job_key);
ALTER TABLE ONLY public.flights
    ADD CONSTRAINT pk_flights PRIMARY KEY (job_key, "position");
ALTER TABLE ONLY public.initial_dispositions
    ADD CONSTRAINT pk_initial_dispositions PRIMARY KEY (job_key, "position");
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT pk_jobs PRIMARY KEY (job_key);
ALTER TABLE ONLY public.metric_totals
    ADD CONSTRAINT pk_metric_totals PRIMARY KEY (metric, label);
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT pk_plans PRIMARY KEY (job_key);
ALTER TABLE ONLY public.recourse_dispositions
    ADD CONSTRAINT pk_recourse_dispositions PRIMARY KEY (job_key, scenario, "position");
ALTER TABLE ONLY public.requests
    ADD CONSTRAINT pk_requests PRIMARY KEY (job_key);
ALTER TABLE ONLY public.resource_loads
    ADD CONSTRAINT pk_resource_loads PRIMARY KEY (job_key, resource, "position", scenario);
ALTER TABLE ONLY public.resource_windows
    ADD CONSTRAINT pk_resource_windows PRIMARY KEY (job_key, resource, "position");
ALTER TABLE ONLY public.resources
    ADD CONSTRAINT pk_resources PRIMARY KEY (job_key, resource);
ALTER TABLE ONLY public.scenarios
    ADD CONSTRAINT pk_scenarios PRIMARY KEY (job_key, scenario);
ALTER TABLE ONLY public.setbacks
    ADD CONSTRAINT pk_setbacks PRIMARY KEY (job_key, "position");
ALTER TABLE ONLY public.workers
    ADD CONSTRAINT pk_workers PRIMARY KEY (id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT uq_jobs_id UNIQUE (id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT uq_jobs_owner_idempotency_key UNIQUE (owner, idempotency_key);
CREATE INDEX ix_comparisons_status ON public.comparisons USING btree (status);
CREATE INDEX ix_jobs_finished_at ON public.jobs USING btree (finished_at);
CREATE INDEX ix_jobs_owner_job_key ON public.jobs USING btree (owner, job_key);
CREATE INDEX ix_jobs_parent_id ON public.jobs USING btree (parent_id);
CREATE INDEX ix_jobs_status_job_key ON public.jobs USING btree (status, job_key);
ALTER TABLE ONLY public.carrier_shares
    ADD CONSTRAINT fk_carrier_shares_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.comparisons
    ADD CONSTRAINT fk_comparisons_job_key FOREIGN KEY (job_key) REFERENCES public.jobs(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.flights
    ADD CONSTRAINT fk_flights_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.initial_dispositions
    ADD CONSTRAINT fk_initial_dispositions_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT fk_jobs_parent_id FOREIGN KEY (parent_id) REFERENCES public.jobs(id) ON DELETE SET NULL;
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT fk_plans_job_key FOREIGN KEY (job_key) REFERENCES public.jobs(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.recourse_dispositions
    ADD CONSTRAINT fk_recourse_dispositions_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.requests
    ADD CONSTRAINT fk_requests_job_key FOREIGN KEY (job_key) REFERENCES public.jobs(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.resource_loads
    ADD CONSTRAINT fk_resource_loads_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.resource_windows
    ADD CONSTRAINT fk_resource_windows_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.resources
    ADD CONSTRAINT fk_resources_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.scenarios
    ADD CONSTRAINT fk_scenarios_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.setbacks
    ADD CONSTRAINT fk_setbacks_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
