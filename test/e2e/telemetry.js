// An operator's own OpenTelemetry set-up, which prints what it gets.
import { metrics } from '@opentelemetry/api';
import { MeterProvider, PeriodicExportingMetricReader } from '@opentelemetry/sdk-metrics';
import { NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';

const printer = (linesOf) => ({
  export(batch, done) {
    for (const line of linesOf(batch)) console.error(JSON.stringify(line));
    done({ code: 0 });
  },
});

const spans = printer((batch) =>
  batch.map((span) => ({
    span: span.name,
    id: span.spanContext().traceId,
    spanId: span.spanContext().spanId,
  })),
);
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] }).register();

const exporter = printer(({ scopeMetrics }) =>
  scopeMetrics
    .flatMap((scope) => scope.metrics)
    .map(({ descriptor }) => ({ metric: descriptor.name })),
);
metrics.setGlobalMeterProvider(
  new MeterProvider({
    readers: [new PeriodicExportingMetricReader({ exporter, exportIntervalMillis: 200 })],
  }),
);
