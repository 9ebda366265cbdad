# yaml-language-server: $schema=../../schemas/config.schema.json
# The tool in YAML alone, on the built-in http handler.
name: weather

extraTools:
  - name: get-weather
    description: Get the current weather for a place.
    inputSchema:
      type: object
      required: [location]
      properties:
        location: { type: string, description: 'A city, such as "Oslo" or "Paris,FR".' }
        units: { type: string, enum: [metric, imperial, standard], default: metric }
    handler:
      type: http
      config:
        url: ${OPENWEATHER_URL:-https://api.openweathermap.org}/data/2.5/weather
        method: GET
        queryParams:
          q: ${location}
          units: ${units}
          appid: ${OPENWEATHER_API_KEY}
