import type { HandlerPackage } from 'openapi-mcp';

interface CurrentWeather {
  name: string;
  weather: { description: string }[];
  main: { temp: number; feels_like: number; humidity: number };
  wind?: { speed: number };
  /** Set when the request failed. */
  message?: string;
}

const DEGREES: Record<string, string> = { metric: '°C', imperial: '°F', standard: ' K' };

export default {
  name: 'weather',
  tools: [
    {
      name: 'get-weather',
      description: 'Get the current weather for a place.',
      inputSchema: {
        type: 'object',
        required: ['location'],
        properties: {
          location: { type: 'string', description: 'A city, such as "Oslo" or "Paris,FR".' },
          units: { type: 'string', enum: Object.keys(DEGREES), default: 'metric' },
        },
      },
      annotations: { readOnlyHint: true },
      handler: {
        type: 'weather',
        config: {
          baseUrl: '${OPENWEATHER_URL:-https://api.openweathermap.org}',
          apiKey: '${OPENWEATHER_API_KEY}',
        },
      },
    },
  ],

  async handler(
    { location, units }: { location: string; units: string },
    { signal },
    { baseUrl, apiKey },
  ) {
    const query = new URLSearchParams({ q: location, units, appid: String(apiKey) });
    const response = await fetch(`${baseUrl}/data/2.5/weather?${query}`, { signal });
    const { name, weather, main, wind, message } = (await response.json()) as CurrentWeather;
    if (!response.ok) throw new Error(`OpenWeather answered ${response.status}: ${message}`);

    const conditions = weather.map(({ description }) => description).join(', ');
    const { temp: temperature, feels_like: feelsLike, humidity } = main;
    return {
      result: {
        location: name,
        conditions,
        temperature,
        feelsLike,
        humidity,
        windSpeed: wind?.speed,
        units,
      },
      message: `${name}: ${temperature}${DEGREES[units]}, ${conditions}`,
    };
  },
} satisfies HandlerPackage;
