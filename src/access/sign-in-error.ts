/** Why a request is not let in. With `unavailable` the token may be good: it could not be checked. */
export class SignInError extends Error {
  constructor(
    readonly reason: 'missing' | 'invalid' | 'unavailable',
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
