// The library's index loads a class for each of its many stores, so it is imported late, from here.
export { RateLimiterMemory, RateLimiterRedis } from 'rate-limiter-flexible';
