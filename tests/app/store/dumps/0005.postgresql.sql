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
CREATE TABLE public.afp_schema_version (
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
    result json,
    error_fca_ids json,
    error_scenario_ids json,
    validation_errors json
);
CREATE TABLE public.fcas (
    job_key bigint NOT NULL,
    fca integer NOT NULL,
    fca_id text,
    fca_start timestamp with time zone NOT NULL,
    fca_end timestamp with time zone NOT NULL,
    cleared_rate double precision NOT NULL,
    nominal_rate double precision NOT NULL,
    recovery_minutes double precision NOT NULL,
    window_minutes double precision NOT NULL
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
CREATE TABLE public.multi_fca_initial_entries (
    job_key bigint NOT NULL,
    "position" integer NOT NULL,
    entry integer NOT NULL,
    fca integer NOT NULL,
    "time" timestamp with time zone NOT NULL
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
    document text NOT NULL,
    fca_count integer DEFAULT 1 NOT NULL,
    holding_per_minute double precision
);
CREATE VIEW public.initial_entries AS
 SELECT d.job_key,
    d."position",
    d.flight_id,
    0 AS entry,
    f.fca,
    f.fca_id,
    d.fca_time AS "time"
   FROM ((public.initial_dispositions d
     JOIN public.requests r ON ((r.job_key = d.job_key)))
     JOIN public.fcas f ON ((f.job_key = d.job_key)))
  WHERE ((r.fca_count = 1) AND (d.fca_time IS NOT NULL))
UNION ALL
 SELECT d.job_key,
    d."position",
    d.flight_id,
    e.entry,
    f.fca,
    f.fca_id,
    e."time"
   FROM ((public.initial_dispositions d
     JOIN public.multi_fca_initial_entries e ON (((e.job_key = d.job_key) AND (e."position" = d."position"))))
     JOIN public.fcas f ON (((f.job_key = e.job_key) AND (f.fca = e.fca))));
CREATE TABLE public.initial_filings (
    job_key bigint NOT NULL,
    "position" integer NOT NULL,
    source text NOT NULL,
    code text,
    route_string text,
    turn_point text,
    rejoin_point text
);
CREATE TABLE public.initial_holding (
    job_key bigint NOT NULL,
    fca integer NOT NULL,
    holding_minutes double precision NOT NULL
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
    lease text,
    error_fca_ids json,
    error_scenario_ids json,
    general_fields json DEFAULT '[]'::json NOT NULL,
    root_id text,
    number integer,
    in_force_rank integer,
    created_by text,
    comment text,
    summary text,
    validation_errors json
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
CREATE TABLE public.multi_fca_recourse_entries (
    job_key bigint NOT NULL,
    scenario integer NOT NULL,
    "position" integer NOT NULL,
    entry integer NOT NULL,
    fca integer NOT NULL,
    "time" timestamp with time zone NOT NULL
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
    initial_hybrid_saving double precision NOT NULL,
    initial_holding_minutes double precision DEFAULT '0'::double precision NOT NULL
);
CREATE TABLE public.queued_changes (
    job_key bigint NOT NULL,
    body bytea NOT NULL,
    carrier text,
    required_parent_id text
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
CREATE TABLE public.recourse_filings (
    job_key bigint NOT NULL,
    scenario integer NOT NULL,
    "position" integer NOT NULL,
    source text NOT NULL,
    code text,
    route_string text,
    turn_point text,
    rejoin_point text
);
CREATE TABLE public.reduced_rates (
    job_key bigint NOT NULL,
    fca integer NOT NULL,
    step integer NOT NULL,
    start timestamp with time zone NOT NULL,
    rate double precision NOT NULL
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
    hybrid_saving double precision NOT NULL,
    holding_minutes double precision DEFAULT '0'::double precision NOT NULL,
    id text,
    after text,
    parent integer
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
CREATE VIEW public.scenario_entries AS
 SELECT d.job_key,
    d.scenario,
    d."position",
    d.flight_id,
    0 AS entry,
    f.fca,
    f.fca_id,
    d.fca_time AS "time"
   FROM ((public.scenario_dispositions d
     JOIN public.requests r ON ((r.job_key = d.job_key)))
     JOIN public.fcas f ON ((f.job_key = d.job_key)))
  WHERE ((r.fca_count = 1) AND (d.fca_time IS NOT NULL))
UNION ALL
 SELECT d.job_key,
    d.scenario,
    d."position",
    d.flight_id,
    e.entry,
    f.fca,
    f.fca_id,
    e."time"
   FROM ((public.scenario_dispositions d
     JOIN public.multi_fca_initial_entries e ON (((e.job_key = d.job_key) AND (e."position" = d."position") AND (NOT d.changed))))
     JOIN public.fcas f ON (((f.job_key = e.job_key) AND (f.fca = e.fca))))
UNION ALL
 SELECT d.job_key,
    d.scenario,
    d."position",
    d.flight_id,
    e.entry,
    f.fca,
    f.fca_id,
    e."time"
   FROM ((public.recourse_dispositions d
     JOIN public.multi_fca_recourse_entries e ON (((e.job_key = d.job_key) AND (e."position" = d."position") AND (e.scenario = d.scenario))))
     JOIN public.fcas f ON (((f.job_key = e.job_key) AND (f.fca = e.fca))));
CREATE TABLE public.scenario_holding (
    job_key bigint NOT NULL,
    scenario integer NOT NULL,
    fca integer NOT NULL,
    holding_minutes double precision NOT NULL
);
CREATE TABLE public.scenario_rates (
    job_key bigint NOT NULL,
    scenario integer NOT NULL,
    fca integer NOT NULL,
    step integer NOT NULL,
    start timestamp with time zone NOT NULL,
    rate double precision NOT NULL
);
CREATE TABLE public.setbacks (
    job_key bigint NOT NULL,
    "position" integer NOT NULL,
    flight_id text NOT NULL,
    carrier text,
    minutes_behind_schedule_order double precision NOT NULL
);
CREATE TABLE public.timeline_events (
    root_id text NOT NULL,
    id integer NOT NULL,
    cause text NOT NULL,
    "time" timestamp with time zone NOT NULL,
    job_id text,
    previous_job_id text,
    created_by text,
    summary text,
    comment text,
    cancelled_flight_ids json NOT NULL,
    changes json
);
CREATE TABLE public.workers (
    id text NOT NULL,
    host text NOT NULL,
    pid integer NOT NULL,
    seen_at timestamp with time zone NOT NULL,
    alive_until timestamp with time zone NOT NULL
);
ALTER TABLE ONLY public.jobs ALTER COLUMN job_key SET DEFAULT nextval('public.jobs_job_key_seq'::regclass);
INSERT INTO public.afp_schema_version VALUES ('0005');
INSERT INTO public.carrier_shares VALUES (1, 0, 'DL', 4, 0, 5.5, 3, 65.2, 48, 1.35833333333);
INSERT INTO public.carrier_shares VALUES (1, 1, 'UA', 4, 10, 14, 0, 14, 78.5, 0.178343949045);
INSERT INTO public.fcas VALUES (1, 0, 'WEST', '2026-07-01 18:00:00+00', '2026-07-01 20:00:00+00', 30, 30, 120, 10);
INSERT INTO public.fcas VALUES (1, 1, 'EWR', '2026-07-01 18:00:00+00', '2026-07-01 20:00:00+00', 30, 30, 120, 10);
INSERT INTO public.flights VALUES (1, 0, 'DL1', 'DL', NULL, NULL, '2026-07-01 18:00:00+00', 20, 1, NULL);
INSERT INTO public.flights VALUES (1, 1, 'UA0', 'UA', NULL, NULL, '2026-07-01 18:00:00+00', 20, 1, NULL);
INSERT INTO public.flights VALUES (1, 2, 'DL3', 'DL', NULL, NULL, '2026-07-01 18:10:00+00', 20, 1, NULL);
INSERT INTO public.flights VALUES (1, 3, 'UA2', 'UA', NULL, NULL, '2026-07-01 18:10:00+00', 20, 1, NULL);
INSERT INTO public.flights VALUES (1, 4, 'DL5', 'DL', NULL, NULL, '2026-07-01 18:20:00+00', 20, 1, NULL);
INSERT INTO public.flights VALUES (1, 5, 'UA4', 'UA', NULL, NULL, '2026-07-01 18:20:00+00', 20, 1, NULL);
INSERT INTO public.flights VALUES (1, 6, 'DL7', 'DL', NULL, NULL, '2026-07-01 18:30:00+00', 20, 1, NULL);
INSERT INTO public.flights VALUES (1, 7, 'UA6', 'UA', NULL, NULL, '2026-07-01 18:30:00+00', 20, 1, NULL);
INSERT INTO public.flights VALUES (1, 8, 'AA9', NULL, NULL, NULL, '2026-07-01 18:00:00+00', NULL, 1, 'does not cross any FCA');
INSERT INTO public.initial_dispositions VALUES (1, 0, 'DL1', 'secondary', 'north', '2026-07-01 18:00:00+00', '2026-07-01 18:59:00+00', NULL, 0, 9, 27, false);
INSERT INTO public.initial_dispositions VALUES (1, 1, 'UA0', 'primary', NULL, '2026-07-01 18:00:00+00', '2026-07-01 18:20:00+00', NULL, 0, 0, 0, false);
INSERT INTO public.initial_dispositions VALUES (1, 2, 'DL3', 'secondary', 'north', '2026-07-01 18:10:00+00', '2026-07-01 19:09:00+00', NULL, 0, 9, 27, false);
INSERT INTO public.initial_dispositions VALUES (1, 3, 'UA2', 'primary', NULL, '2026-07-01 18:10:00+00', '2026-07-01 18:30:00+00', NULL, 0, 0, 0, false);
INSERT INTO public.initial_dispositions VALUES (1, 4, 'DL5', 'secondary', 'north', '2026-07-01 18:20:00+00', '2026-07-01 19:19:00+00', NULL, 0, 9, 27, false);
INSERT INTO public.initial_dispositions VALUES (1, 5, 'UA4', 'primary', NULL, '2026-07-01 18:20:00+00', '2026-07-01 18:40:00+00', NULL, 0, 0, 0, false);
INSERT INTO public.initial_dispositions VALUES (1, 6, 'DL7', 'primary', NULL, '2026-07-01 18:30:00+00', '2026-07-01 18:50:00+00', NULL, 0, 0, 0, false);
INSERT INTO public.initial_dispositions VALUES (1, 7, 'UA6', 'primary', NULL, '2026-07-01 18:40:00+00', '2026-07-01 19:00:00+00', NULL, 10, 0, 10, false);
INSERT INTO public.jobs VALUES (1, '51059e86-6f07-4056-965e-c558392f7e11', '', 'General', 'plan', NULL, NULL, NULL, '[]', 'succeeded', '2027-01-10 12:23:56.892973+00', '2027-01-10 12:23:57.720927+00', '2027-01-10 12:23:59.041625+00', 'done', 83.2, 83.194605064, 6.484298076925299e-05, NULL, NULL, NULL, NULL, 1, 'af0ae100-d755-43f8-a48f-8b2890f690a9', '699cae62a21647abb8911c53f04f1bb8', NULL, NULL, '["/fcas", "/scenarios", "/costs/holding_per_minute", "/options/hold_on_alternates"]', '51059e86-6f07-4056-965e-c558392f7e11', 1, 2, NULL, NULL, NULL, NULL);
INSERT INTO public.jobs VALUES (2, '1ad73c4e-5640-45f5-a3b5-8950c8e05a93', '', 'General', 'plan', NULL, NULL, NULL, '[]', 'queued', '2027-01-10 12:24:07.17963+00', NULL, NULL, 'queued', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 0, '945049db-f593-4dca-aebf-e70a05722d5d', NULL, NULL, NULL, '["/fcas", "/scenarios", "/costs/holding_per_minute", "/options/hold_on_alternates"]', '1ad73c4e-5640-45f5-a3b5-8950c8e05a93', 1, 1, NULL, NULL, NULL, NULL);
INSERT INTO public.metric_totals VALUES ('afp_job_solving_seconds', '2.5', 1);
INSERT INTO public.metric_totals VALUES ('afp_job_solving_seconds', 'sum', 1.320698);
INSERT INTO public.metric_totals VALUES ('afp_job_waiting_seconds', '1.0', 1);
INSERT INTO public.metric_totals VALUES ('afp_job_waiting_seconds', 'sum', 0.827954);
INSERT INTO public.metric_totals VALUES ('afp_jobs_ended', 'succeeded', 1);
INSERT INTO public.metric_totals VALUES ('afp_plan_gap', '0.0001', 1);
INSERT INTO public.metric_totals VALUES ('afp_plan_gap', 'sum', 6.484298076925299e-05);
INSERT INTO public.multi_fca_initial_entries VALUES (1, 0, 0, 1, '2026-07-01 18:59:00+00');
INSERT INTO public.multi_fca_initial_entries VALUES (1, 1, 0, 0, '2026-07-01 18:20:00+00');
INSERT INTO public.multi_fca_initial_entries VALUES (1, 1, 1, 1, '2026-07-01 18:50:00+00');
INSERT INTO public.multi_fca_initial_entries VALUES (1, 2, 0, 1, '2026-07-01 19:09:00+00');
INSERT INTO public.multi_fca_initial_entries VALUES (1, 3, 0, 0, '2026-07-01 18:30:00+00');
INSERT INTO public.multi_fca_initial_entries VALUES (1, 3, 1, 1, '2026-07-01 19:00:00+00');
INSERT INTO public.multi_fca_initial_entries VALUES (1, 4, 0, 1, '2026-07-01 19:19:00+00');
INSERT INTO public.multi_fca_initial_entries VALUES (1, 5, 0, 0, '2026-07-01 18:40:00+00');
INSERT INTO public.multi_fca_initial_entries VALUES (1, 5, 1, 1, '2026-07-01 19:10:00+00');
INSERT INTO public.multi_fca_initial_entries VALUES (1, 6, 0, 0, '2026-07-01 18:50:00+00');
INSERT INTO public.multi_fca_initial_entries VALUES (1, 6, 1, 1, '2026-07-01 19:20:00+00');
INSERT INTO public.multi_fca_initial_entries VALUES (1, 7, 0, 0, '2026-07-01 19:00:00+00');
INSERT INTO public.multi_fca_initial_entries VALUES (1, 7, 1, 1, '2026-07-01 19:30:00+00');
INSERT INTO public.multi_fca_recourse_entries VALUES (1, 0, 2, 0, 0, '2026-07-01 18:32:00+00');
INSERT INTO public.multi_fca_recourse_entries VALUES (1, 0, 4, 0, 0, '2026-07-01 19:00:00+00');
INSERT INTO public.multi_fca_recourse_entries VALUES (1, 0, 4, 1, 1, '2026-07-01 19:30:00+00');
INSERT INTO public.multi_fca_recourse_entries VALUES (1, 0, 7, 0, 0, '2026-07-01 18:50:00+00');
INSERT INTO public.multi_fca_recourse_entries VALUES (1, 0, 7, 1, 1, '2026-07-01 19:20:00+00');
INSERT INTO public.multi_fca_recourse_entries VALUES (1, 1, 5, 0, 0, '2026-07-01 19:50:00+00');
INSERT INTO public.multi_fca_recourse_entries VALUES (1, 1, 5, 1, 1, '2026-07-01 20:20:00+00');
INSERT INTO public.multi_fca_recourse_entries VALUES (1, 1, 6, 0, 1, '2026-07-01 19:29:00+00');
INSERT INTO public.multi_fca_recourse_entries VALUES (1, 1, 7, 0, 0, '2026-07-01 19:20:00+00');
INSERT INTO public.multi_fca_recourse_entries VALUES (1, 1, 7, 1, 1, '2026-07-01 19:50:00+00');
INSERT INTO public.multi_fca_recourse_entries VALUES (1, 2, 2, 0, 0, '2026-07-01 18:32:00+00');
INSERT INTO public.multi_fca_recourse_entries VALUES (1, 2, 4, 0, 0, '2026-07-01 18:45:00+00');
INSERT INTO public.multi_fca_recourse_entries VALUES (1, 2, 4, 1, 1, '2026-07-01 19:15:00+00');
INSERT INTO public.multi_fca_recourse_entries VALUES (1, 2, 7, 0, 0, '2026-07-01 18:50:00+00');
INSERT INTO public.multi_fca_recourse_entries VALUES (1, 2, 7, 1, 1, '2026-07-01 19:20:00+00');
INSERT INTO public.plans VALUES (1, 'optimal', 83.2, 83.194605064, 6.484298076925299e-05, 19.5, 19.9, 126.5, 10, 10, 0.4, 91, 10, 27, 5, 3, 0, 0, 0, 0, 0, 0, 0);
INSERT INTO public.recourse_dispositions VALUES (1, 0, 2, 'DL3', 'hybrid', 'north', '2026-07-01 18:10:00+00', '2026-07-01 18:32:00+00', '2026-07-01 18:22:00+00', 0, 2, 6, false);
INSERT INTO public.recourse_dispositions VALUES (1, 0, 4, 'DL5', 'primary', NULL, '2026-07-01 18:40:00+00', '2026-07-01 19:00:00+00', NULL, 20, 0, 20, false);
INSERT INTO public.recourse_dispositions VALUES (1, 0, 7, 'UA6', 'primary', NULL, '2026-07-01 18:30:00+00', '2026-07-01 18:50:00+00', NULL, 0, 0, 0, false);
INSERT INTO public.recourse_dispositions VALUES (1, 1, 5, 'UA4', 'primary', NULL, '2026-07-01 19:30:00+00', '2026-07-01 19:50:00+00', NULL, 70, 0, 70, false);
INSERT INTO public.recourse_dispositions VALUES (1, 1, 6, 'DL7', 'secondary', 'north', '2026-07-01 18:30:00+00', '2026-07-01 19:29:00+00', NULL, 0, 9, 27, false);
INSERT INTO public.recourse_dispositions VALUES (1, 1, 7, 'UA6', 'primary', NULL, '2026-07-01 19:00:00+00', '2026-07-01 19:20:00+00', NULL, 30, 0, 30, false);
INSERT INTO public.recourse_dispositions VALUES (1, 2, 2, 'DL3', 'hybrid', 'north', '2026-07-01 18:10:00+00', '2026-07-01 18:32:00+00', '2026-07-01 18:22:00+00', 0, 2, 6, false);
INSERT INTO public.recourse_dispositions VALUES (1, 2, 4, 'DL5', 'primary', NULL, '2026-07-01 18:25:00+00', '2026-07-01 18:45:00+00', NULL, 5, 0, 5, false);
INSERT INTO public.recourse_dispositions VALUES (1, 2, 7, 'UA6', 'primary', NULL, '2026-07-01 18:30:00+00', '2026-07-01 18:50:00+00', NULL, 0, 0, 0, false);
INSERT INTO public.reduced_rates VALUES (1, 0, 0, '2026-07-01 18:00:00+00', 6);
INSERT INTO public.reduced_rates VALUES (1, 1, 0, '2026-07-01 18:00:00+00', 12);
INSERT INTO public.requests VALUES (1, NULL, '2026-07-01 18:00:00+00', '2026-07-01 20:00:00+00', 6, 30, 30, 120, 5, NULL, 1, 3, 9, 3, 'auto', 60, NULL, '{"name":"General","fcas":[{"id":"WEST","start":"2026-07-01T18:00:00Z","end":"2026-07-01T20:00:00Z","reduced_rate":6.0,"cleared_rate":30.0,"nominal_rate":30.0,"recovery_minutes":120.0,"computed_recovery_minutes":120.0,"window_minutes":10.0},{"id":"EWR","start":"2026-07-01T18:00:00Z","end":"2026-07-01T20:00:00Z","reduced_rate":12.0,"cleared_rate":30.0,"nominal_rate":30.0,"recovery_minutes":120.0,"computed_recovery_minutes":120.0,"window_minutes":10.0}],"slot_minutes":5.0,"clearance":[],"scenarios":[{"id":"worsens","time":"2026-07-01T18:15:00Z","probability":0.1,"rates":{"WEST":2.0}},{"id":"eases","time":"2026-07-01T18:15:00Z","probability":0.2,"rates":{"WEST":9.0}},{"id":"clears","after":"eases","time":"2026-07-01T18:25:00Z","probability":0.3}],"costs":{"ground_per_minute":1.0,"air_per_minute":3.0,"holding_per_minute":2.0},"options":{"reroute":true,"hybrid":true,"time_limit_seconds":60.0,"relative_gap":0.0001,"method":"auto","delay_exponent":1.0,"hold_on_alternates":true,"free_recourse":false,"notice_minutes":0.0,"ignore_later_flights":false},"routing":{"margin_nm":20.0,"max_extra_minutes":45.0,"tip_rate":30.0},"resources":[],"airports":{},"flights":[{"id":"UA0","carrier":"UA","departure":"2026-07-01T18:00:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL1","carrier":"DL","departure":"2026-07-01T18:00:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":9.0,"hybrids":[{"divert_after_minutes":12.0,"extra_minutes":2.0,"crossings":[{"fca_id":"WEST","minutes_to_fca":22.0}]}],"crossings":[{"fca_id":"EWR","minutes_to_fca":59.0}]}]},{"id":"UA2","carrier":"UA","departure":"2026-07-01T18:10:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL3","carrier":"DL","departure":"2026-07-01T18:10:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":9.0,"hybrids":[{"divert_after_minutes":12.0,"extra_minutes":2.0,"crossings":[{"fca_id":"WEST","minutes_to_fca":22.0}]}],"crossings":[{"fca_id":"EWR","minutes_to_fca":59.0}]}]},{"id":"UA4","carrier":"UA","departure":"2026-07-01T18:20:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL5","carrier":"DL","departure":"2026-07-01T18:20:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":9.0,"hybrids":[{"divert_after_minutes":12.0,"extra_minutes":2.0,"crossings":[{"fca_id":"WEST","minutes_to_fca":22.0}]}],"crossings":[{"fca_id":"EWR","minutes_to_fca":59.0}]}]},{"id":"UA6","carrier":"UA","departure":"2026-07-01T18:30:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL7","carrier":"DL","departure":"2026-07-01T18:30:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":9.0,"hybrids":[{"divert_after_minutes":12.0,"extra_minutes":2.0,"crossings":[{"fca_id":"WEST","minutes_to_fca":22.0}]}],"crossings":[{"fca_id":"EWR","minutes_to_fca":59.0}]}]},{"id":"AA9","departure":"2026-07-01T18:00:00Z","crossings":[],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]}]}', 2, 2);
INSERT INTO public.requests VALUES (2, NULL, '2026-07-01 18:00:00+00', '2026-07-01 20:00:00+00', 6, 30, 30, 120, 5, NULL, 1, 3, 9, 3, 'auto', 60, NULL, '{"name":"General","fcas":[{"id":"WEST","start":"2026-07-01T18:00:00Z","end":"2026-07-01T20:00:00Z","reduced_rate":6.0,"cleared_rate":30.0,"nominal_rate":30.0,"recovery_minutes":120.0,"computed_recovery_minutes":120.0,"window_minutes":10.0},{"id":"EWR","start":"2026-07-01T18:00:00Z","end":"2026-07-01T20:00:00Z","reduced_rate":12.0,"cleared_rate":30.0,"nominal_rate":30.0,"recovery_minutes":120.0,"computed_recovery_minutes":120.0,"window_minutes":10.0}],"slot_minutes":5.0,"clearance":[],"scenarios":[{"id":"worsens","time":"2026-07-01T18:15:00Z","probability":0.1,"rates":{"WEST":2.0}},{"id":"eases","time":"2026-07-01T18:15:00Z","probability":0.2,"rates":{"WEST":9.0}},{"id":"clears","after":"eases","time":"2026-07-01T18:25:00Z","probability":0.3}],"costs":{"ground_per_minute":1.0,"air_per_minute":3.0,"holding_per_minute":2.0},"options":{"reroute":true,"hybrid":true,"time_limit_seconds":60.0,"relative_gap":0.0001,"method":"auto","delay_exponent":1.0,"hold_on_alternates":true,"free_recourse":false,"notice_minutes":0.0,"ignore_later_flights":false},"routing":{"margin_nm":20.0,"max_extra_minutes":45.0,"tip_rate":30.0},"resources":[],"airports":{},"flights":[{"id":"UA0","carrier":"UA","departure":"2026-07-01T18:00:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL1","carrier":"DL","departure":"2026-07-01T18:00:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":9.0,"hybrids":[{"divert_after_minutes":12.0,"extra_minutes":2.0,"crossings":[{"fca_id":"WEST","minutes_to_fca":22.0}]}],"crossings":[{"fca_id":"EWR","minutes_to_fca":59.0}]}]},{"id":"UA2","carrier":"UA","departure":"2026-07-01T18:10:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL3","carrier":"DL","departure":"2026-07-01T18:10:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":9.0,"hybrids":[{"divert_after_minutes":12.0,"extra_minutes":2.0,"crossings":[{"fca_id":"WEST","minutes_to_fca":22.0}]}],"crossings":[{"fca_id":"EWR","minutes_to_fca":59.0}]}]},{"id":"UA4","carrier":"UA","departure":"2026-07-01T18:20:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL5","carrier":"DL","departure":"2026-07-01T18:20:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":9.0,"hybrids":[{"divert_after_minutes":12.0,"extra_minutes":2.0,"crossings":[{"fca_id":"WEST","minutes_to_fca":22.0}]}],"crossings":[{"fca_id":"EWR","minutes_to_fca":59.0}]}]},{"id":"UA6","carrier":"UA","departure":"2026-07-01T18:30:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]},{"id":"DL7","carrier":"DL","departure":"2026-07-01T18:30:00Z","crossings":[{"fca_id":"WEST","minutes_to_fca":20.0},{"fca_id":"EWR","minutes_to_fca":50.0}],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[{"id":"north","extra_minutes":9.0,"hybrids":[{"divert_after_minutes":12.0,"extra_minutes":2.0,"crossings":[{"fca_id":"WEST","minutes_to_fca":22.0}]}],"crossings":[{"fca_id":"EWR","minutes_to_fca":59.0}]}]},{"id":"AA9","departure":"2026-07-01T18:00:00Z","crossings":[],"exempt":false,"cost_weight":1.0,"speed_knots":450.0,"taxi_out_minutes":0.0,"alternates":[]}]}', 2, 2);
INSERT INTO public.scenario_holding VALUES (1, 1, 0, 20);
INSERT INTO public.scenario_rates VALUES (1, 0, 0, 0, '2026-07-01 18:15:00+00', 9);
INSERT INTO public.scenario_rates VALUES (1, 1, 0, 0, '2026-07-01 18:15:00+00', 2);
INSERT INTO public.scenario_rates VALUES (1, 2, 0, 0, '2026-07-01 18:25:00+00', 30);
INSERT INTO public.scenario_rates VALUES (1, 2, 1, 0, '2026-07-01 18:25:00+00', 30);
INSERT INTO public.scenarios VALUES (1, 0, '2026-07-01 18:15:00+00', 0.2, 53, 20, 11, 6, 1, 1, 1, 1, 10, 7, 21, 0, 'eases', NULL, NULL);
INSERT INTO public.scenarios VALUES (1, 1, '2026-07-01 18:15:00+00', 0.1, 248, 100, 36, 4, 4, 0, 0, 0, 0, 0, 0, 20, 'worsens', NULL, NULL);
INSERT INTO public.scenarios VALUES (1, 2, '2026-07-01 18:25:00+00', 0.3, 38, 5, 11, 6, 1, 1, 1, 1, 10, 22, 21, 0, 'clears', 'eases', 0);
INSERT INTO public.timeline_events VALUES ('51059e86-6f07-4056-965e-c558392f7e11', 1, 'succeeded', '2027-01-10 12:23:59.030764+00', '51059e86-6f07-4056-965e-c558392f7e11', NULL, NULL, NULL, NULL, '[]', '[]');
SELECT pg_catalog.setval('public.jobs_job_key_seq', 2, true);
ALTER TABLE ONLY public.afp_schema_version
    ADD CONSTRAINT afp_schema_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.carrier_shares
    ADD CONSTRAINT pk_carrier_shares PRIMARY KEY (job_key, "position");
ALTER TABLE ONLY public.comparisons
    ADD CONSTRAINT pk_comparisons PRIMARY KEY (job_key);
ALTER TABLE ONLY public.fcas
    ADD CONSTRAINT pk_fcas PRIMARY KEY (job_key, fca);
ALTER TABLE ONLY public.flights
    ADD CONSTRAINT pk_flights PRIMARY KEY (job_key, "position");
ALTER TABLE ONLY public.initial_dispositions
    ADD CONSTRAINT pk_initial_dispositions PRIMARY KEY (job_key, "position");
ALTER TABLE ONLY public.initial_filings
    ADD CONSTRAINT pk_initial_filings PRIMARY KEY (job_key, "position");
ALTER TABLE ONLY public.initial_holding
    ADD CONSTRAINT pk_initial_holding PRIMARY KEY (job_key, fca);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT pk_jobs PRIMARY KEY (job_key);
ALTER TABLE ONLY public.metric_totals
    ADD CONSTRAINT pk_metric_totals PRIMARY KEY (metric, label);
ALTER TABLE ONLY public.multi_fca_initial_entries
    ADD CONSTRAINT pk_multi_fca_initial_entries PRIMARY KEY (job_key, "position", entry);
ALTER TABLE ONLY public.multi_fca_recourse_entries
    ADD CONSTRAINT pk_multi_fca_recourse_entries PRIMARY KEY (job_key, scenario, "position", entry);
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT pk_plans PRIMARY KEY (job_key);
ALTER TABLE ONLY public.queued_changes
    ADD CONSTRAINT pk_queued_changes PRIMARY KEY (job_key);
ALTER TABLE ONLY public.recourse_dispositions
    ADD CONSTRAINT pk_recourse_dispositions PRIMARY KEY (job_key, scenario, "position");
ALTER TABLE ONLY public.recourse_filings
    ADD CONSTRAINT pk_recourse_filings PRIMARY KEY (job_key, scenario, "position");
ALTER TABLE ONLY public.reduced_rates
    ADD CONSTRAINT pk_reduced_rates PRIMARY KEY (job_key, fca, step);
ALTER TABLE ONLY public.requests
    ADD CONSTRAINT pk_requests PRIMARY KEY (job_key);
ALTER TABLE ONLY public.resource_loads
    ADD CONSTRAINT pk_resource_loads PRIMARY KEY (job_key, resource, "position", scenario);
ALTER TABLE ONLY public.resource_windows
    ADD CONSTRAINT pk_resource_windows PRIMARY KEY (job_key, resource, "position");
ALTER TABLE ONLY public.resources
    ADD CONSTRAINT pk_resources PRIMARY KEY (job_key, resource);
ALTER TABLE ONLY public.scenario_holding
    ADD CONSTRAINT pk_scenario_holding PRIMARY KEY (job_key, scenario, fca);
ALTER TABLE ONLY public.scenario_rates
    ADD CONSTRAINT pk_scenario_rates PRIMARY KEY (job_key, scenario, fca, step);
ALTER TABLE ONLY public.scenarios
    ADD CONSTRAINT pk_scenarios PRIMARY KEY (job_key, scenario);
ALTER TABLE ONLY public.setbacks
    ADD CONSTRAINT pk_setbacks PRIMARY KEY (job_key, "position");
ALTER TABLE ONLY public.timeline_events
    ADD CONSTRAINT pk_timeline_events PRIMARY KEY (root_id, id);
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
CREATE INDEX ix_jobs_root_id_in_force_rank ON public.jobs USING btree (root_id, in_force_rank);
CREATE INDEX ix_jobs_status_job_key ON public.jobs USING btree (status, job_key);
ALTER TABLE ONLY public.carrier_shares
    ADD CONSTRAINT fk_carrier_shares_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.comparisons
    ADD CONSTRAINT fk_comparisons_job_key FOREIGN KEY (job_key) REFERENCES public.jobs(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.fcas
    ADD CONSTRAINT fk_fcas_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.flights
    ADD CONSTRAINT fk_flights_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.initial_dispositions
    ADD CONSTRAINT fk_initial_dispositions_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.initial_filings
    ADD CONSTRAINT fk_initial_filings_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.initial_holding
    ADD CONSTRAINT fk_initial_holding_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT fk_jobs_parent_id FOREIGN KEY (parent_id) REFERENCES public.jobs(id) ON DELETE SET NULL;
ALTER TABLE ONLY public.multi_fca_initial_entries
    ADD CONSTRAINT fk_multi_fca_initial_entries_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.multi_fca_recourse_entries
    ADD CONSTRAINT fk_multi_fca_recourse_entries_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.plans
    ADD CONSTRAINT fk_plans_job_key FOREIGN KEY (job_key) REFERENCES public.jobs(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.queued_changes
    ADD CONSTRAINT fk_queued_changes_job_key FOREIGN KEY (job_key) REFERENCES public.jobs(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.recourse_dispositions
    ADD CONSTRAINT fk_recourse_dispositions_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.recourse_filings
    ADD CONSTRAINT fk_recourse_filings_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.reduced_rates
    ADD CONSTRAINT fk_reduced_rates_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.requests
    ADD CONSTRAINT fk_requests_job_key FOREIGN KEY (job_key) REFERENCES public.jobs(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.resource_loads
    ADD CONSTRAINT fk_resource_loads_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.resource_windows
    ADD CONSTRAINT fk_resource_windows_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.resources
    ADD CONSTRAINT fk_resources_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.scenario_holding
    ADD CONSTRAINT fk_scenario_holding_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.scenario_rates
    ADD CONSTRAINT fk_scenario_rates_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.scenarios
    ADD CONSTRAINT fk_scenarios_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
ALTER TABLE ONLY public.setbacks
    ADD CONSTRAINT fk_setbacks_job_key FOREIGN KEY (job_key) REFERENCES public.plans(job_key) ON DELETE CASCADE;
